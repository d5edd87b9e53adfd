/** A part of a text, by offsets. `end` is the first character that is not in it. */
export interface Span {
  start: number;
  end: number;
}
