// The bundler puts in the version from package.json.
declare const PACKAGE_VERSION: string;

export const version: string = PACKAGE_VERSION;
