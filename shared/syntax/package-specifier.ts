export interface PackageSpecifier {
  name: string;
  /** A version, a range or a tag; empty if none is given. */
  range: string;
  /** `.` or `./inner/path`, as the keys of `exports` are written. */
  subpath: string;
}

const PACKAGE = /^\/?((?:@\w[\w.~-]*\/)?[\w~-][\w.~-]*)(?:@([^/]*))?(?:\/(.*))?$/s;

/** Parses `name@range/path`, which is a bare specifier or the text after `jsr:` or `npm:`. */
export function parsePackageSpecifier(text: string): PackageSpecifier | undefined {
  const [, name, range = "", path] = PACKAGE.exec(text) ?? [];
  return name ? { name, range, subpath: path ? `./${path}` : "." } : undefined;
}

/** `@scope/name` has its types in `@types/scope__name`. */
export function typesPackageOf(name: string): string {
  return `@types/${name.replace(/^@(.*)\//, "$1__")}`;
}
