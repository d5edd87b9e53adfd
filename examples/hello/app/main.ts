import * as geometry from "http://127.0.0.1:4507/geometry@1.0.0/mod.ts";

const plate = geometry.circleArea(12);
// This line is wrong on purpose.
export const label: string = plate;
