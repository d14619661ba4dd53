import { sourceOffer } from '../../signals/offer';
import type { TriggerMode } from '../../signals/trigger-plan';
import type { TriggerKind, TriggerSetting, TriggerTable } from '../../vendors';
import { unsupported } from '../camera-features';
import type { CameraFeatures } from '../camera-features';
import { entryAmong, missingEntry } from './match-entries';
import type { TriggerControl, TriggerRequest, TriggerSetup, TriggerState } from './trigger-types';

const PURPOSES: Record<TriggerKind, string> = {
  free: 'free-running mode',
  software: 'software trigger',
  rising: 'trigger on a rising edge',
  falling: 'trigger on a falling edge',
  high: 'exposure by the width of a high pulse',
  low: 'exposure by the width of a low pulse',
};

/** What a plan may call the one trigger input, besides the table's name for it. */
const INPUT_NAMES = ['optIn1', 'Line0', 'Line1'];

/** The triggers of a camera that has no TriggerMode. Its family's table says which enumeration holds the mode. */
export class TriggerTableControl implements TriggerControl {
  constructor(
    private readonly camera: CameraFeatures,
    private readonly table: TriggerTable,
  ) {}

  async state(): Promise<TriggerState> {
    const { camera, table } = this;
    const mode = await camera.read(table.feature);
    for (const [kind, { entries, also = {} }] of Object.entries<TriggerSetting>(table.kinds)) {
      if (!entries.test(String(mode)) || Object.keys(await camera.changesIn(also)).length > 0) continue;
      if (kind === 'free') return { kind, falling: false };
      if (kind === 'software') return { kind, source: 'Software', falling: false, softLine: table.softLine };
      return { kind: 'hardware', source: table.input, falling: kind === 'falling' || kind === 'low' };
    }
    // A mode that the table does not know waits for something.
    return { kind: typeof mode === 'string' ? 'hardware' : 'free', source: table.input, falling: false };
  }

  async setupFor(request: TriggerRequest): Promise<TriggerSetup> {
    const { camera } = this;
    const { feature, kinds, input } = this.table;
    if (request.delay)
      throw unsupported(`this camera has no trigger delay. Its triggers are set by ${feature}.`);
    const kind = await this.kindFor(request);
    const setting = kinds[kind];
    const choices = await camera.choices(feature);
    const entries = choices.filter((choice) => setting?.entries.test(choice));
    if (!setting || entries.length === 0)
      throw unsupported(`this camera has no ${PURPOSES[kind]}. Its ${feature} offers ${choices.join(', ')}.`);

    const { also = {}, prefer = '', command } = setting;
    const setup = {
      source: kind === 'software' ? 'Software' : input,
      byWidth: kind === 'high' || kind === 'low',
    };
    if (command) return { ...setup, recipe: also, command: { name: command, feature, entries } };
    const entry = entryAmong(entries, String(await camera.read(feature)), prefer) ?? entries[0]!;
    return { ...setup, recipe: { ...also, [feature]: entry } };
  }

  async offer(): ReturnType<TriggerControl['offer']> {
    const { feature, kinds, input } = this.table;
    const choices = await this.camera.choices(feature);
    const has = (kind: TriggerKind): boolean => choices.some((choice) => kinds[kind]?.entries.test(choice));
    const modes = (timed: TriggerKind, byWidth: TriggerKind): TriggerMode[] => [
      ...(has(timed) ? (['edge'] as const) : []),
      ...(has(byWidth) ? (['pulse-width'] as const) : []),
    ];
    const sources = [
      { ...sourceOffer('software', has('software') ? ['edge'] : []), aliases: ['soft0'] },
      { ...sourceOffer(input, modes('rising', 'high'), modes('falling', 'low')), aliases: INPUT_NAMES },
    ];
    return { sources: sources.filter(({ modes }) => modes.length > 0), hasDelay: false };
  }

  private async kindFor({ isFree, source, byWidth }: TriggerRequest): Promise<TriggerKind> {
    if (isFree) return 'free';
    const { input } = this.table;
    const present = source ? undefined : await this.state();
    const name = source?.name ?? (present?.kind === 'hardware' ? input : 'software');
    if (entryAmong(['software', 'soft0'], name)) return 'software';
    if (!entryAmong([...INPUT_NAMES, input], name)) throw missingEntry('trigger source', name, [input]);
    if ((source ?? present)?.falling) return byWidth ? 'low' : 'falling';
    return byWidth ? 'high' : 'rising';
  }
}
