// Limits on a description, each far above what real cameras need. docs/reference/genicam.md lists them.
import { GigeError } from '../common/errors';

/** Bytes of the file as the camera serves it, and again of its unzipped text. */
export const MAX_DESCRIPTION_BYTES = 16 * 1024 * 1024;
/** XML elements in a file. */
export const MAX_ELEMENTS = 400_000;
/** Levels of XML elements. */
export const MAX_NESTING = 64;
/** Characters in one element's text. The parser needs some 40 bytes for each while it reads that text. */
export const MAX_TEXT_LENGTH = 1024 * 1024;
/** Occurrences of a `<` that starts no tag. */
export const MAX_STRAYS = 5000;
/** Levels of a formula. Long `a ? b : c ? d : ...` tables are common, and each row is a level. */
export const MAX_FORMULA_DEPTH = 1000;
/** Characters in a formula. */
export const MAX_FORMULA_LENGTH = 65_536;
/** Nodes from a feature down to its register. */
export const MAX_REFERENCE_DEPTH = 100;
/** Nodes visited plus formula terms, for one read or write. */
export const MAX_STEPS = 100_000;
/** Bytes of one register. */
export const MAX_REGISTER_BYTES = 1024 * 1024;

/** Makes an error such as "the XML has more than the limit of 400000 elements." */
export function overLimit(problem: string, limit: number, unit = ''): GigeError {
  return new GigeError('GIGE_LIMIT', `${problem} the limit of ${limit}${unit && ` ${unit}`}.`);
}
