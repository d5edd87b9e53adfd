// A compiler for urlsense: its default export turns one module's source into JavaScript with a source map.
import CoffeeScript from "coffeescript";

export default function compileCoffeeScript({ specifier, source }) {
  try {
    const { js, v3SourceMap } = CoffeeScript.compile(source, { bare: true, sourceMap: true, filename: specifier });
    return { code: js, map: v3SourceMap };
  } catch (error) {
    if (!error.location) throw error;
    const { first_line: line, first_column: column } = error.location;
    return { code: "export {};", diagnostics: [{ message: error.message, line: line + 1, column: column + 1 }] };
  }
}
