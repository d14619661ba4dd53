// What a description may ask of us. Each is far above what real cameras need; docs/reference/genicam.md lists them.

/** For the file as the camera serves it, and again for its unzipped text. */
export const MAX_DESCRIPTION_BYTES = 16 * 1024 * 1024;
export const MAX_ELEMENTS = 400_000;
export const MAX_NESTING = 64;
/** A `<` that starts no tag. */
export const MAX_STRAYS = 5000;
/** Long `a ? b : c ? d : ...` tables are common, and each row is a level. */
export const MAX_FORMULA_DEPTH = 1000;
export const MAX_FORMULA_LENGTH = 65_536;
/** Nodes from a feature down to its register. */
export const MAX_REFERENCE_DEPTH = 100;
/** Nodes visited plus formula terms, for one read or write. */
export const MAX_STEPS = 100_000;
export const MAX_REGISTER_BYTES = 1024 * 1024;
export const MAX_WARNINGS = 100;
