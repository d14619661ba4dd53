// Which of several edges a gauge takes. The editor uses this file too.

/** The values of a region's `edge`. The first is the default. */
export const EDGE_CHOICES = ['outer', 'inner'] as const;

/** `outer` takes the widest pair of edges or the largest circle, and `inner` the narrowest or smallest. */
export type EdgeChoice = (typeof EDGE_CHOICES)[number];

/** An edge with less than this share of the strongest one's contrast is a shadow or a mark, and is passed over. */
export const MIN_CONTRAST_SHARE = 0.3;
