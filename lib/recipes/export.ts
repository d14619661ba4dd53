// All of a camera's settings as a recipe.
import { hasCode, tolerating } from '../common/errors';
import type { FeatureMap, FeatureOutline, FeatureValue } from '../genicam';
import { addTo, reach } from '../genicam/description/model';
import { Status } from '../gvcp/status';
import type { Recipe } from './keys';
import { gatesOf } from './rules';
import { withSelection } from './selection';
import type { Choice, Selection } from './selection';
import { isBlocked } from './stream-locks';
import { keyOf } from './targets';
import { isTransportFeature } from './files/transport';

const SETTING_TYPES = ['integer', 'float', 'boolean', 'enumeration', 'string'];
const LEFT_OUT = [
  // What ties the camera to its network, and what tells it from the next
  /^(GevIEEE1588|DeviceUserID)/,
  // Storage, and windows onto other buses, where a write is an action
  /^(File|UserSet|DefaultSet|Factory|Service|Firmware|Test(Pending|Event|Error|Mode)|I2C|Spi|Serial(Port)?(Transmit|Receive))|Password|Register|Flash(Addr|Data)|EEPROM/i,
  // Signals and counts of the moment
  /^SoftwareTrigger\d*$|^(Counter|Timer)Value$|^Timestamp|ValueAll$|LUTValueAll/,
];
const LEFT_OUT_CATEGORY = /^(Device)?TransportLayer|^FileAccess|^GigE(Vision)?$/;
/** Values of one integer selector. More is a table, such as a defect list, and not a setting. */
const MAX_INDEXES = 256;
const MAX_LUT_INDEXES = 4096;
const MAX_COMBINATIONS = 16_384;

function isSetting(
  features: FeatureMap,
  { name, type, visibility, selects, streamable }: FeatureOutline,
): boolean {
  if (!SETTING_TYPES.includes(type) || visibility === 'Invisible' || selects || streamable === false)
    return false;
  const { graph } = features;
  const categories = reach([name], (each) => [graph.categoryOf(each)?.name ?? each]);
  if (!name.startsWith('GevEvent') && [...categories].some((each) => LEFT_OUT_CATEGORY.test(each)))
    return false;
  return !isTransportFeature(name) && !LEFT_OUT.some((pattern) => pattern.test(name));
}

class Exporter {
  readonly recipe: Recipe = {};
  private combinations = 0;

  constructor(
    private readonly features: FeatureMap,
    private readonly selection: Selection,
    private readonly live: boolean,
  ) {}

  async addAll(names: string[], selectors: string[]): Promise<void> {
    this.combinations = 0;
    await this.walk(names, selectors, []);
  }

  private async walk(names: string[], [selector, ...inner]: string[], choices: Choice[]): Promise<void> {
    if (++this.combinations > MAX_COMBINATIONS) return;
    try {
      await this.selection.select(choices);
    } catch (error) {
      // Files list choices that the camera does not have. Any other failure would leave the recipe short.
      const isLacking =
        hasCode(error, 'GIGE_REFUSED', 'GIGE_OUT_OF_RANGE') && error.status !== Status.AccessDenied;
      if (!isLacking || (this.live && isBlocked(error))) throw error;
      return;
    }
    if (selector === undefined) {
      for (const name of names) {
        const value = await this.settingOf(name);
        if (value !== undefined) this.recipe[keyOf(this.features, { name, choices })] = value;
      }
      return;
    }
    const values = await this.valuesOf(selector);
    if (!values) return this.walk(names, inner, choices);
    for (const value of values) await this.walk(names, inner, [...choices, { selector, value }]);
  }

  /** Undefined for a selector that cannot be moved. */
  private async valuesOf(selector: string): Promise<FeatureValue[] | undefined> {
    const {
      access,
      choices,
      min = 0,
      max = 0,
      increment = 1,
    } = await this.features.info(selector, { idle: true });
    if (access !== 'RW') return undefined;
    if (choices) return choices;
    const count = Math.floor((Number(max) - Number(min)) / Number(increment)) + 1;
    const isUsedLut = selector === 'LUTIndex' && (await tolerating(this.features.get('LUTEnable'))) === true;
    const limit = selector === 'LUTIndex' ? (isUsedLut ? MAX_LUT_INDEXES : 0) : MAX_INDEXES;
    return count > 0 && count <= limit
      ? Array.from({ length: count }, (_, step) => Number(min) + step * Number(increment))
      : [];
  }

  private async settingOf(name: string): Promise<FeatureValue | undefined> {
    const { features } = this;
    const { access, lockedBy } = await features.info(name, { idle: true });
    // A lock that the camera does not explain is most likely the running stream's.
    if (access !== 'RW' && !(this.live && lockedBy?.length === 0)) return undefined;
    for (const gate of gatesOf(features, name)) {
      // An auto mode owns the value, or another kind of shutter is in use.
      const now = typeof gate.open === 'string' ? await tolerating(features.get(gate.name)) : undefined;
      if (now !== undefined && now !== gate.open) return undefined;
    }
    // A value outside the feature's own limits could never be written back.
    const value = await tolerating(features.get(name));
    if (value === undefined || !(await tolerating(features.check(name, value).then(() => true))))
      return undefined;
    return value === 'Once' ? 'Off' : value;
  }
}

/** With `live`, throws if the stream locks a selector. */
export function exportRecipe(features: FeatureMap, live: boolean): Promise<Recipe> {
  const groups = new Map<string, string[]>();
  for (const outline of features.names().map((name) => features.outline(name))) {
    if (isSetting(features, outline)) addTo(groups, outline.selectors.join(), outline.name);
  }
  return withSelection(features, async (selection) => {
    const exporter = new Exporter(features, selection, live);
    for (const [selectors, names] of groups)
      await exporter.addAll(names, selectors ? selectors.split(',') : []);
    return exporter.recipe;
  });
}
