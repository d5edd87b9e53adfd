import { area, unit } from "./shapes.coffee";

console.log(`${area(2).toFixed(1)} ${unit}`);
