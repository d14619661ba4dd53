// The inspector's options, apart from its thread so that the editor can import them.

/** The values of `Annotate`. */
export const ANNOTATE_CHOICES = ['never', 'failed', 'always'] as const;
/** For which frames an annotated JPEG is made. */
export type Annotate = (typeof ANNOTATE_CHOICES)[number];

/** The default size of the queue of frames that wait to be judged. */
export const DEFAULT_QUEUE_MEGABYTES = 32;
/** The sizes that the queue may be given. */
export const QUEUE_MEGABYTES = { min: 0, max: 4096 };

/** The types of gige-inspect's property `job`. */
export const JOB_TYPES = ['str', 'msg', 'flow', 'global', 'env', 'jsonata'] as const;
