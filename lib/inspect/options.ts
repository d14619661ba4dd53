// The inspector's options, apart from its thread so that the editor can import them.

export const ANNOTATE_CHOICES = ['never', 'failed', 'always'] as const;
export type Annotate = (typeof ANNOTATE_CHOICES)[number];

export const DEFAULT_QUEUE_MEGABYTES = 32;
export const QUEUE_MEGABYTES = { min: 0, max: 4096 };
