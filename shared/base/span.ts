/** A range of offsets in a text. `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}
