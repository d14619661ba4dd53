import { hasCode, ignoreRefusal } from '../common/errors';
import type { FeatureMap, FeatureOutline, FeatureValue } from '../genicam';
import { addTo, reachableFrom } from '../genicam/description/model';
import { Status } from '../gvcp/status';
import type { Recipe } from './keys';
import { prerequisitesOf } from './rules';
import { withSelection } from './selection';
import type { SelectorValue, Selection } from './selection';
import { isBlocked } from './stream-locks';
import { keyOf } from './targets';
import { isTransportFeature } from './files/transport';

const SETTING_TYPES = ['integer', 'float', 'boolean', 'enumeration', 'string'];
const LEFT_OUT = [
  // What belongs to one network or one device
  /^(GevIEEE1588|DeviceUserID)/,
  // Storage and serial buses, where a write is an action
  /^(File|UserSet|DefaultSet|Factory|Service|Firmware|Test(Pending|Event|Error|Mode)|I2C|Spi|Serial(Port)?(Transmit|Receive))|Password|Register|Flash(Addr|Data)|EEPROM/i,
  // Momentary levels and counts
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
  const categories = reachableFrom([name], (each) => [graph.categoryOf(each)?.name ?? each]);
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
    private readonly isStreaming: boolean,
  ) {}

  /** Adds the features `names` under every combination of their selectors. */
  async addAll(
    names: string[],
    [selector, ...inner]: string[],
    selectors: SelectorValue[] = [],
  ): Promise<void> {
    if (selectors.length === 0) this.combinations = 0;
    if (++this.combinations > MAX_COMBINATIONS) return;
    try {
      await this.selection.select(selectors);
    } catch (error) {
      // Descriptions list choices that the camera does not have. Any other failure would leave the recipe short.
      const isLacking =
        hasCode(error, 'GIGE_REFUSED', 'GIGE_OUT_OF_RANGE') && error.status !== Status.AccessDenied;
      if (!isLacking || (this.isStreaming && isBlocked(error))) throw error;
      return;
    }
    if (selector === undefined) {
      for (const name of names) {
        const value = await this.settingOf(name);
        if (value !== undefined) this.recipe[keyOf(this.features, { name, selectors })] = value;
      }
      return;
    }
    const values = await this.valuesOf(selector);
    if (!values) return this.addAll(names, inner, selectors);
    for (const value of values) await this.addAll(names, inner, [...selectors, { selector, value }]);
  }

  /** Undefined for a selector that cannot be moved. */
  private async valuesOf(selector: string): Promise<FeatureValue[] | undefined> {
    const info = await this.features.info(selector, { idle: true });
    const { access, choices, min = 0, max = 0, increment = 1 } = info;
    if (access !== 'RW') return undefined;
    if (choices) return choices;
    const count = Math.floor((Number(max) - Number(min)) / Number(increment)) + 1;
    const isUsedLut =
      selector === 'LUTIndex' && (await ignoreRefusal(this.features.get('LUTEnable'))) === true;
    const limit = selector === 'LUTIndex' ? (isUsedLut ? MAX_LUT_INDEXES : 0) : MAX_INDEXES;
    return count > 0 && count <= limit
      ? Array.from({ length: count }, (_, step) => Number(min) + step * Number(increment))
      : [];
  }

  private async settingOf(name: string): Promise<FeatureValue | undefined> {
    const { features } = this;
    const { access, lockedBy } = await features.info(name, { idle: true });
    // A lock that the camera does not explain is most likely the running stream's.
    if (access !== 'RW' && !(this.isStreaming && lockedBy?.length === 0)) return undefined;
    for (const prerequisite of prerequisitesOf(features, name)) {
      // An auto mode owns the value, or another kind of shutter is in use.
      const now =
        typeof prerequisite.value === 'string'
          ? await ignoreRefusal(features.get(prerequisite.name))
          : undefined;
      if (now !== undefined && now !== prerequisite.value) return undefined;
    }
    // A value outside the feature's own limits could never be written back.
    const value = await ignoreRefusal(features.get(name));
    if (value === undefined || !(await ignoreRefusal(features.check(name, value).then(() => true))))
      return undefined;
    return value === 'Once' ? 'Off' : value;
  }
}

/** All of a camera's settings as a recipe. While `isStreaming`, it throws if the stream locks a selector. */
export function exportRecipe(features: FeatureMap, isStreaming: boolean): Promise<Recipe> {
  const groups = new Map<string, string[]>();
  for (const outline of features.names().map((name) => features.outline(name))) {
    if (isSetting(features, outline)) addTo(groups, outline.selectors.join(), outline.name);
  }
  return withSelection(features, async (selection) => {
    const exporter = new Exporter(features, selection, isStreaming);
    for (const [selectors, names] of groups)
      await exporter.addAll(names, selectors ? selectors.split(',') : []);
    return exporter.recipe;
  });
}
