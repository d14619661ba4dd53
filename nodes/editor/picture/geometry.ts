/** A position, counted from the top left corner. */
export interface Point {
  x: number;
  y: number;
}

/** The extent of a picture or a rectangle. */
export interface Size {
  width: number;
  height: number;
}

/** A top left corner and a size. */
export type Rectangle = Point & Size;
