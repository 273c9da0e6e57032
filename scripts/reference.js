// Writes docs/reference.md from the declarations that tsc emits. With --check it only compares, so
// that a change to the public interface cannot go unseen. Either way it fails if a signature holds
// `any`, or a type that users cannot import.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const PAGE = 'docs/reference.md';
const NAMED_TYPE = ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class;
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, target]) => target.types);
const program = ts.createProgram(
  entries.map(([, target]) => target.types.default),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: ['node'] },
);
const checker = program.getTypeChecker();
const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const folderOf = (symbol) =>
  /dist\/types\/([^/.]+)/.exec(symbol.declarations?.[0].getSourceFile().fileName)?.[1];

const listed = new Set();
/** Each type of ours that a public declaration mentions, with the name of one that does. */
const mentioned = new Map();
const faults = [];

const isHidden = (node) =>
  ts.isClassElement(node) &&
  ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;

function inspect(node, owner) {
  if (isHidden(node)) return;
  if (node.kind === ts.SyntaxKind.AnyKeyword) faults.push(`${owner} holds "any".`);
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const target = symbol && resolved(symbol);
  if (target && target.flags & NAMED_TYPE && folderOf(target)) mentioned.set(target, owner);
  ts.forEachChild(node, (child) => inspect(child, owner));
}

function textOf(statement) {
  const hidden = (statement.members ?? []).filter(isHidden);
  const body = hidden
    .reduce((text, member) => text.replace(member.getFullText(), ''), statement.getText())
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/^\s*#private;\n/gm, '');
  return [statement.jsDoc?.at(-1)?.getText(), body].filter(Boolean).join('\n');
}

function declarationsOf(symbol, exportedAs = symbol.name) {
  listed.add(symbol);
  return symbol.declarations.map((declaration) => {
    if (ts.isSourceFile(declaration)) {
      const members = checker
        .getExportsOfModule(symbol)
        .flatMap((member) => declarationsOf(member));
      return `namespace ${exportedAs} {\n${members.join('\n')}\n}`;
    }
    if (exportedAs !== symbol.name) faults.push(`${symbol.name} is exported as ${exportedAs}.`);
    const statement = ts.isVariableDeclaration(declaration)
      ? declaration.parent.parent
      : declaration;
    inspect(statement, symbol.name);
    return textOf(statement);
  });
}

/** Functions come before types, and each in the order of the alphabet. */
const sortKey = (symbol) =>
  `${resolved(symbol).flags & ts.SymbolFlags.Value ? 0 : 1}${symbol.name}`;

function sectionOf([path, { types }]) {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(types.default)),
  );
  const folders = new Map();
  const repeated = [];
  for (const symbol of symbols.toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))) {
    const target = resolved(symbol);
    const folder = folderOf(target);
    if (listed.has(target)) repeated.push(`\`${symbol.name}\``);
    else
      folders.set(folder, [...(folders.get(folder) ?? []), ...declarationsOf(target, symbol.name)]);
  }
  const parts = [...folders]
    .sort()
    .flatMap(([folder, declarations]) => [
      ...(folders.size > 1 ? [`### ${folder}`] : []),
      `\`\`\`ts\n${declarations.join('\n\n')}\n\`\`\``,
    ]);
  if (repeated.length) parts.push(`Also, as above: ${repeated.join(', ')}.`);
  return [`## \`${name}${path.slice(1)}\``, ...parts].join('\n\n');
}

const page = await format(
  [
    '# Reference',
    'Every export, generated from the source by `npm run reference`.',
    ...entries.map(sectionOf),
  ].join('\n\n'),
  { ...(await resolveConfig(PAGE)), filepath: PAGE },
);
for (const [type, owner] of mentioned) {
  if (!listed.has(type)) faults.push(`${owner} mentions ${type.name}, which is not exported.`);
}
if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, page);
} else if (page !== readFileSync(PAGE, 'utf8')) {
  faults.push(
    `The public interface differs from ${PAGE}. If that is meant, run "npm run reference".`,
  );
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
