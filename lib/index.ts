export { GigeError } from './common/errors';
export type { ErrorCode } from './common/errors';
