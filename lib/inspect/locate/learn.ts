// Learns a pattern from a rectangle of the reference, and chooses the levels at which it is sought and scored.
import { GigeError } from '../../common/errors';
import { checkInside } from '../../image/picture';
import type { Plane, Rectangle } from '../../image/picture';
import { centreOf } from '../geometry';
import type { Point } from '../geometry';
import { learnEdges } from './edges';
import type { Edges } from './edges';
import { buildPyramid } from './pyramid';
import type { Level } from './pyramid';
import { learnTiles } from './tiles';
import type { Tiles } from './tiles';

const SHORTEST_SIDE = 12;
/** At the level of the search, a pattern keeps at least this many pixels, and this many on its shorter side. */
const SEARCH_AREA = 144;
const SEARCH_SIDE = 5;
/** It should also keep this many edges, and this share of the contrast that it has at its best level. */
const SEARCH_EDGES = 80;
const SEARCH_CONTRAST = 0.2;
/** These bound time and memory: the pixels of the picture and of the pattern that are searched, and that are fitted. */
const MOST_SEARCHED = 6e6;
const MOST_SAMPLED = 2e4;
const MOST_FITTED = 1.2e6;
/** In grey levels a pixel. A sensor's noise, which halves from level to level, stays below it. */
const leastContrast = (level: number): number => Math.max(1, 3 / 2 ** level);
/** The edges that are sought everywhere, and that are followed through each of so many finer levels. */
const SOUGHT_EDGES = 96;
const FOLLOWED_EDGES = 256;
const FOLLOWED_LEVELS = 2;

/** What `findPattern` needs. It is plain data, which can be posted to a thread. */
export interface Pattern {
  /** Where it lies in the reference. */
  centre: Point;
  /** The level of the exhaustive search, and the edges of that level and of the next finer ones. */
  searchLevel: number;
  edges: Edges[];
  /** The last of those levels, which gives the score, and the tiles of that level and of the next finer ones. */
  fitLevel: number;
  tiles: Tiles[];
}

const FEATURELESS = 'has no features to find. Draw it around edges, corners or print.';

const refuse = ({ x, y, width, height }: Rectangle, problem: string): GigeError =>
  new GigeError('GIGE_BAD_OPTION', `the pattern of ${width} x ${height} at ${x}, ${y} ${problem}`);

/** The coarsest level that keeps enough of the pattern. A fine texture or a small feature needs a finer one. */
function chooseSearch(levels: Level[], area: Rectangle): { searchLevel: number; edges: Edges } {
  const options = levels
    .map((level, searchLevel) => ({ level, searchLevel }))
    .filter(({ level }) => level.width * level.height <= MOST_SEARCHED)
    .filter(
      ({ level }) => level === levels.at(-1) || (area.width * area.height) / level.scale ** 2 <= MOST_SAMPLED,
    )
    .map(({ level, searchLevel }) => ({ searchLevel, edges: learnEdges(level, area, SOUGHT_EDGES) }));
  if (options.length === 0)
    throw refuse(area, 'is too small to seek in so large a picture. Draw a larger one.');
  const best = Math.max(...options.map(({ edges }) => edges.contrast));
  const clear = options.filter(
    ({ searchLevel, edges }) =>
      edges.contrast >= Math.max(SEARCH_CONTRAST * best, leastContrast(searchLevel)),
  );
  const chosen = clear.findLast(({ edges }) => edges.count >= SEARCH_EDGES) ?? clear[0];
  if (!chosen) throw refuse(area, FEATURELESS);
  return chosen;
}

/** Learns `area` of a grey picture. Throws GIGE_BAD_OPTION if it is outside the picture, tiny or featureless. */
export function learnPattern(reference: Plane, area: Rectangle): Pattern {
  checkInside('the pattern', area, { ...reference, pixelFormat: 'Mono8' });
  const side = Math.min(area.width, area.height);
  const pixels = area.width * area.height;
  if (side < SHORTEST_SIDE)
    throw refuse(area, `is too small. It needs ${SHORTEST_SIDE} pixels on each side.`);

  const top = Math.floor(Math.log2(Math.min(side / SEARCH_SIDE, Math.sqrt(pixels / SEARCH_AREA))));
  const levels = buildPyramid(reference, top);
  const { searchLevel, edges } = chooseSearch(levels, area);
  const finer = levels.slice(0, searchLevel).reverse();
  const followed = finer
    .slice(0, FOLLOWED_LEVELS)
    .filter(({ width, height }) => width * height <= MOST_SEARCHED);
  const fitLevel = searchLevel - followed.length;
  const fitted = finer.slice(followed.length).filter(({ scale }) => pixels / scale ** 2 <= MOST_FITTED);
  const tiles = [levels[fitLevel]!, ...fitted].map((level) => learnTiles(level, area));
  // A coarse level also sees edges that lie just outside the rectangle.
  if (tiles.some(({ evidence }) => evidence === 0)) throw refuse(area, FEATURELESS);
  return {
    centre: centreOf(area),
    searchLevel,
    edges: [edges, ...followed.map((level) => learnEdges(level, area, FOLLOWED_EDGES))],
    fitLevel,
    tiles,
  };
}
