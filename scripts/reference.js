// Writes docs/reference.md from the declarations that tsc emits. With --check it only compares, so
// that a change to the public interface cannot go unseen.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const PAGE = 'docs/reference.md';
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, target]) => target.types);
const program = ts.createProgram(
  entries.map(([, target]) => target.types),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: ['node'] },
);
const checker = program.getTypeChecker();
const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const listed = new Set();

/** The declarations of a symbol, followed by those of our own types that they mention. */
function declarationsOf(symbol) {
  if (listed.has(symbol)) return [];
  listed.add(symbol);
  return symbol.declarations.flatMap((declaration) => {
    if (ts.isSourceFile(declaration)) {
      return [
        `namespace complex {\n${checker.getExportsOfModule(symbol).flatMap(declarationsOf).join('\n')}\n}`,
      ];
    }
    const statement = ts.isVariableDeclaration(declaration)
      ? declaration.parent.parent
      : declaration;
    const comment = statement.jsDoc?.at(-1)?.getText();
    const text = statement
      .getText()
      .replace(/^(export )?(declare )?/, '')
      .replace(/import\("[^"]*"\)\./g, '')
      .replace(/^\s*(#private;|protected .*)\n/gm, '');
    const mentioned = [];
    const visit = (node) => {
      const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
      const target = found && resolved(found);
      const isType =
        target &&
        target.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class);
      if (isType && target.declarations[0].getSourceFile().fileName.includes('dist/types/'))
        mentioned.push(target);
      ts.forEachChild(node, visit);
    };
    visit(statement);
    pending.push(...mentioned);
    return [`${comment ? `${comment}\n` : ''}${text}`];
  });
}

const pending = [];
const block = (declarations) => `\`\`\`ts\n${declarations.join('\n\n')}\n\`\`\``;
const folderOf = (symbol) =>
  /dist\/types\/([^/.]+)/.exec(symbol.declarations[0].getSourceFile().fileName)[1];

const sections = entries.map(([path, { types }]) => {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(types)),
  );
  const folders = new Map();
  const repeated = [];
  for (const symbol of symbols.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const target = resolved(symbol);
    if (listed.has(target)) repeated.push(`\`${symbol.name}\``);
    else
      folders.set(folderOf(target), [
        ...(folders.get(folderOf(target)) ?? []),
        ...declarationsOf(target),
      ]);
  }
  const parts = [...folders]
    .sort()
    .map(
      ([folder, declarations]) =>
        `${folders.size > 1 ? `### ${folder}\n\n` : ''}${block(declarations)}`,
    );
  return [
    `## \`${name}${path.slice(1)}\``,
    ...parts,
    ...(repeated.length ? [`Also, as above: ${repeated.join(', ')}.`] : []),
  ].join('\n\n');
});
const supporting = [];
for (const symbol of pending) supporting.push(...declarationsOf(symbol));

const page = await format(
  [
    '# Reference',
    'Every export, generated from the source by `npm run reference`.',
    ...sections,
    '## Types that are mentioned but not exported',
    block(supporting),
  ].join('\n\n'),
  { ...(await resolveConfig(PAGE)), filepath: PAGE },
);
if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, page);
} else if (page !== readFileSync(PAGE, 'utf8')) {
  console.error(
    `The public interface differs from ${PAGE}. If that is meant, run "npm run reference".`,
  );
  process.exitCode = 1;
}
