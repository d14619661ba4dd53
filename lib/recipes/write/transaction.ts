import { GigeError, hasCode, toGigeError, ignoreRefusal } from '../../common/errors';
import type { FeatureMap } from '../../genicam';
import { prerequisitesOf, shapesStream } from '../rules';
import { withSelection } from '../selection';
import { causesIn, isBlocked, isLockedByStream, mayBeLockedByStream } from '../stream-locks';
import type { StreamControl } from '../stream-locks';
import type { ResolvedRecipe } from './resolve-recipe';
import { isReadOnlyNow } from './saved-values';
import { inWriteOrder } from './setting';
import type { Setting } from './setting';
import { SettingWriter } from './setting-writer';
import type { Failure } from './setting-writer';

/** Writes a recipe as a whole or not at all, and pauses the stream only when it has to. */
export class Transaction {
  private readonly writer: SettingWriter;

  /** `dependents` are not written, but a rollback restores them too. */
  constructor(
    private readonly features: FeatureMap,
    private readonly stream: StreamControl,
    private readonly recipe: ResolvedRecipe,
    private readonly dependents: Setting[],
  ) {
    this.writer = new SettingWriter(features, recipe.settings);
  }

  /** `changes` are the settings that the camera does not hold yet. */
  async run(changes: Setting[]): Promise<void> {
    const { features, stream } = this;
    const writeStopped = async (): Promise<void> => {
      features.invalidate();
      await this.write(false);
    };
    if (!stream.running) return writeStopped();
    if (await this.needsPause(changes)) {
      await this.rollBackOn(await this.allOutOfRange(changes), true);
      return stream.whilePaused(writeStopped);
    }
    const payloadSize = (): Promise<unknown> => ignoreRefusal(features.get('PayloadSize', { fresh: true }));
    const before = await payloadSize();
    if (!(await this.write(true))) return stream.whilePaused(writeStopped);
    // The description did not show that the size would change, but the receiver has to learn it.
    if ((await payloadSize()) !== before) await stream.whilePaused(() => Promise.resolve());
  }

  /** Gives false if the running stream may be what locks a feature. */
  private async write(isStreaming: boolean): Promise<boolean> {
    let failures: Failure[];
    do {
      failures = await this.writer.writeAll(isStreaming);
      for (const { setting, error } of isStreaming ? failures : [])
        if (await mayBeLockedByStream(this.features, setting.name, error)) return false;
    } while (await this.passOverReadOnly(failures));
    await this.rollBackOn(failures, isStreaming);
    return true;
  }

  /** Takes the saved values that proved read-only out of the recipe. Gives whether there were any. */
  private async passOverReadOnly(failures: Failure[]): Promise<boolean> {
    const { settings, passedOver } = this.recipe;
    const readOnly: Setting[] = [];
    for (const { setting, error } of failures) {
      if (setting.isSaved && (await isReadOnlyNow(this.features, setting, error, settings)))
        readOnly.push(setting);
    }
    for (const setting of readOnly) {
      settings.splice(settings.indexOf(setting), 1);
      passedOver.push({ name: setting.id, kind: 'read-only values' });
    }
    return readOnly.length > 0;
  }

  private async needsPause(changes: Setting[]): Promise<boolean> {
    for (const name of new Set(changes.map((setting) => setting.name))) {
      if (shapesStream(this.features, name) || (await isLockedByStream(this.features, name))) return true;
    }
    return false;
  }

  /** If every change is out of range, none can widen the range of another, and a pause would be for nothing. */
  private allOutOfRange(changes: Setting[]): Promise<Failure[]> {
    return withSelection(this.features, async (selection) => {
      const failures: Failure[] = [];
      for (const setting of changes) {
        const error = await selection
          .select(setting.selectors)
          .then(() => this.features.check(setting.name, setting.wanted))
          .catch((refusal: unknown) => refusal);
        if (!hasCode(error, 'GIGE_OUT_OF_RANGE')) return [];
        failures.push({ setting, error });
      }
      return failures;
    });
  }

  /** If there are failures, restores the former values and throws. */
  private async rollBackOn(failures: Failure[], isStreaming: boolean): Promise<void> {
    const { features, writer } = this;
    // A wrong value explains more than a lock that may follow from it.
    const failure = failures.find(({ error }) => !isBlocked(error)) ?? failures[0];
    if (!failure) return;
    let message = await this.explain(failure);
    if (writer.written.size > 0) {
      const reversed = [...this.recipe.settings, ...this.dependents].flatMap((setting) =>
        setting.former === undefined ? [] : { ...setting, wanted: setting.former, former: setting.wanted },
      );
      const refused = await new SettingWriter(features, inWriteOrder(features, reversed)).writeAll(
        isStreaming,
      );
      const unreadable = [...writer.written.keys()].filter(({ former }) => former === undefined);
      const left = [...refused.map(({ setting }) => setting), ...unreadable].map(({ id }) => id);
      if (left.length > 0) message += ` ${left.join(', ')} could not be put back.`;
    }
    const { code, status } = toGigeError(failure.error);
    throw new GigeError(code, message, { status, setting: failure.setting.key });
  }

  /** The error's message with the setting's selectors, and with the prerequisite that would unlock it. */
  private async explain({ setting, error }: Failure): Promise<string> {
    const { name, id } = setting;
    const { message } = toGigeError(error);
    const text = /^\w*/.exec(message)![0] === name ? id + message.slice(name.length) : `${id}: ${message}`;
    const info =
      isBlocked(error) && (await withSelection(this.features, (selection) => selection.info(setting)));
    const lock =
      info && prerequisitesOf(this.features, name).find((each) => causesIn(info)?.includes(each.name));
    return lock ? `${text} Add "${lock.name}": ${JSON.stringify(lock.value)} to the recipe.` : text;
  }
}
