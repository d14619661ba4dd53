// Any camera's I/O lines, through the standard names Line* and UserOutput*.
import { tolerating } from '../../common/errors';
import { booleanFrom } from '../../common/values';
import { gpioSections } from '../../signals/gpio-plan';
import { parseLevels, parsePulseRequest } from '../../signals/line-requests';
import { BAD_PLAN, badPlan, fieldsOf, spelt, splitInversion } from '../../signals/plan-input';
import type { Recipe } from '../recipes';
import { claim } from './claims';
import { keptFeatures, unsupported } from './named-features';
import type { NamedFeatures } from './named-features';
import { SoftLines } from './soft-lines';
import type { Stroke } from './soft-lines';
import { lacks, standardName } from './standard-names';
import type { Changed, Claims, Kept, ProfileContext, Pulsed } from './types';

interface Line {
  name: string;
  isOutput: boolean;
  /** False for a line that can be an input or an output. */
  isFixed: boolean;
}

export class StandardLines {
  readonly soft: SoftLines;
  private all?: Line[];

  constructor(
    private readonly context: ProfileContext,
    private readonly named: NamedFeatures,
  ) {
    const { features } = context;
    this.soft = new SoftLines(context, {
      read: async (line) => {
        await named.select('UserOutputSelector', line);
        const level = await tolerating(features.get('UserOutputValue', { fresh: true }));
        return level === undefined ? undefined : Boolean(level);
      },
      write: async (line, level) => {
        await named.select('UserOutputSelector', line);
        await features.set('UserOutputValue', level);
      },
    });
  }

  async configure(input: unknown, claims: Claims): Promise<Changed> {
    const { clock, pulses, routes, levels } = gpioSections(input);
    if ([clock, pulses].some((section) => Object.keys(section ?? {}).length > 0)) {
      throw unsupported(
        'clock and pulses are the pulse generators of the JAI CM-030GE and CB-030GE. ' +
          "Set this camera's timers, if it has any, with a recipe.",
      );
    }
    const recipes = new Map<string, Recipe>();
    for (const [output, source] of Object.entries(
      fieldsOf('routes', routes ?? {}, '{"Line2": "ExposureActive"}'),
    )) {
      const line = await this.output(output);
      recipes.set(line.name, await this.routeRecipe(line, source));
    }
    const wanted = new Map<string, boolean>();
    for (const [name, level] of Object.entries(fieldsOf('levels', levels ?? {}, '{"soft0": true}'))) {
      wanted.set(await this.userOutput(name), booleanFrom(name, level, BAD_PLAN));
    }
    return { ...(await this.apply(recipes, wanted, claims)), report: await this.read() };
  }

  async read(): Promise<object> {
    const { named } = this;
    const lines = await this.lines();
    const userOutputs = await named.choices('UserOutputSelector');
    if (lines.length + userOutputs.length === 0)
      await named.need('I/O lines', 'LineSelector', 'UserOutputSelector');
    const report = { routes: {} as Recipe, levels: {} as Recipe, inputs: {} as Recipe, warnings: [] };
    for (const { name } of lines) {
      const route = await this.routeOf(name);
      const status = route ? undefined : await named.read(named.keyOf('LineStatus', name));
      if (route) report.routes[name] = `${route.inverted ? '!' : ''}${route.source}`;
      if (status !== undefined) report.inputs[name] = status;
    }
    this.soft.invalidate();
    for (const line of userOutputs) {
      const level = await this.soft.level(line);
      if (level !== undefined) report.levels[line] = level;
    }
    return report;
  }

  async setLevels(input: unknown, claims: Claims, triggers: Stroke[]): Promise<Changed> {
    const report = parseLevels(input);
    const recipes = new Map<string, Recipe>();
    const levels = new Map<string, boolean>();
    for (const [name, level] of Object.entries(report)) {
      const { line, active } = await this.strokeFor(name, recipes);
      if (levels.get(line) === (level !== active))
        throw badPlan(`these levels need ${line} both high and low.`);
      levels.set(line, level === active);
    }
    return { ...(await this.apply(recipes, levels, claims, triggers)), report };
  }

  async pulse(input: unknown): Promise<Pulsed> {
    const { line: name, level, widthUs } = parsePulseRequest(input);
    const recipes = new Map<string, Recipe>();
    const { line, active } = await this.strokeFor(name, recipes);
    const stroke = { line, active: level === active };
    const rest = new Map<string, boolean>(recipes.size > 0 ? [[line, !stroke.active]] : []);
    const { kept } = await this.apply(recipes, rest, { owner: '', taken: {} });
    const report = { line: name, timedBy: 'host', widthUs };
    const end =
      widthUs === undefined ? void (await this.soft.strike(stroke)) : await this.soft.hold(stroke, widthUs);
    return { report, kept: [...this.keptLevels(), ...kept], end };
  }

  async restoreLevels(levels: Record<string, boolean>): Promise<void> {
    for (const [line, level] of Object.entries(levels)) await this.soft.set(line, level);
  }

  private keptLevels(): Kept[] {
    return [{ key: 'levels', change: 'restore', plan: { levels: Object.fromEntries(this.soft.resting) } }];
  }

  private async apply(
    recipes: Map<string, Recipe>,
    levels: Map<string, boolean>,
    claims: Claims,
    triggers: Stroke[] = [],
  ): Promise<Omit<Changed, 'report'>> {
    const recipe = Object.assign({}, ...recipes.values()) as Recipe;
    const changes = await this.named.differing(recipe);
    const isChanged = (line: string): boolean =>
      Object.keys(recipes.get(line) ?? {}).some((key) => key in changes);
    const claimed = claim([...recipes.keys()], isChanged, claims);
    // Levels first, so that a line meets its user output at the level that is wanted.
    for (const [line, level] of levels) await this.soft.set(line, level, triggers);
    await this.named.write(changes);
    return { claimed, kept: [...this.keptLevels(), ...keptFeatures(recipe)] };
  }

  private async lines(): Promise<Line[]> {
    if (this.all) return this.all;
    const { named, context } = this;
    const lines: Line[] = [];
    for (const name of await named.choices('LineSelector')) {
      await named.select('LineSelector', name);
      const info = context.features.has('LineMode')
        ? await context.features.info('LineMode', { idle: true })
        : undefined;
      const modes =
        info?.access === 'RW' ? (info.choices ?? []) : [(await named.read('LineMode')) ?? 'Output'];
      lines.push({ name, isOutput: modes.includes('Output'), isFixed: modes.length === 1 });
    }
    return (this.all = lines);
  }

  /** `optOut1` is the first line that is always an output; those that can be switched come after. */
  private async output(name: string): Promise<Line> {
    if (/^trigger[01]$/i.test(name))
      throw unsupported(`on this camera a trigger plan chooses the source of ${name}.`);
    const outputs = (await this.lines())
      .filter((line) => line.isOutput)
      .sort((a, b) => +b.isFixed - +a.isFixed);
    const number = /^optout(\d)$/i.exec(name)?.[1];
    const names = outputs.map((line) => line.name);
    const line = outputs[number ? Number(number) - 1 : names.indexOf(spelt(names, name) ?? '')];
    if (line) return line;
    await this.named.need('I/O lines', 'LineSelector');
    throw lacks('output', name, names);
  }

  private async userOutput(name: string): Promise<string> {
    await this.named.need('outputs that software can set', 'UserOutputValue');
    const choices = await this.named.choices('UserOutputSelector');
    const line = standardName(name, choices);
    if (line) return line;
    throw lacks('user output', name, choices);
  }

  private async routeOf(line: string): Promise<{ source: string; inverted: boolean } | undefined> {
    const { named } = this;
    if ((await named.read(named.keyOf('LineMode', line))) === 'Input') return undefined;
    const source = await named.read(named.keyOf('LineSource', line));
    const inverted = Boolean(await named.read(named.keyOf('LineInverter', line)));
    return typeof source === 'string' ? { source, inverted } : undefined;
  }

  private async sourcesOf(line: Line): Promise<string[]> {
    await this.named.need('choice of what an output shows', 'LineSource');
    await this.named.select('LineSelector', line.name);
    return this.named.choices('LineSource');
  }

  private async routeRecipe(line: Line, value: unknown): Promise<Recipe> {
    const { named } = this;
    const { name, inverted } = splitInversion(`the source of ${line.name}`, value);
    const choices = await this.sourcesOf(line);
    // soft1 must be the same user output here as in a level, though a line may offer only some of them.
    const userOutput = /^soft\d$/i.test(name) ? await this.userOutput(name) : undefined;
    const source = standardName(userOutput ?? name, choices) ?? (userOutput && spelt(choices, 'UserOutput'));
    if (!source) throw lacks(`source for ${line.name} named`, name, choices);
    const inverter = inverted
      ? await named.need('inverter for its lines', 'LineInverter')
      : await named.find('LineInverter');
    return {
      ...(!line.isFixed && { [named.keyOf('LineMode', line.name)]: 'Output' }),
      [named.keyOf('LineSource', line.name)]: source,
      ...(inverter && { [named.keyOf(inverter, line.name)]: inverted }),
    };
  }

  /** The user output behind a name. An output that shows nothing gets a free one, through `recipes`. */
  private async strokeFor(name: string, recipes: Map<string, Recipe>): Promise<Stroke> {
    if (/^(soft|UserOutput)\d*$/i.test(name)) return { line: await this.userOutput(name), active: true };
    const line = await this.output(name);
    const route = await this.routeOf(line.name);
    // Where the source is plain UserOutput, each output has its own, in order.
    const outputs = (await this.lines()).filter(({ isOutput }) => isOutput);
    const behind = (source: string): Promise<string> =>
      this.userOutput(source === 'UserOutput' ? `soft${outputs.indexOf(line)}` : source);
    if (route?.source.startsWith('UserOutput'))
      return { line: await behind(route.source), active: !route.inverted };
    if (route && route.source !== 'Off') {
      throw badPlan(
        `${line.name} follows ${route.source}, so a flow cannot drive it. Route it to a user output first.`,
      );
    }
    const used = [...recipes.values()].flatMap((recipe) => Object.values(recipe));
    for (const other of outputs) used.push((await this.routeOf(other.name))?.source ?? '');
    const source = (await this.sourcesOf(line)).findLast(
      (choice) => choice === 'UserOutput' || (/^UserOutput\d+$/.test(choice) && !used.includes(choice)),
    );
    if (!source) throw unsupported(`${line.name} has no free user output to follow.`);
    recipes.set(line.name, await this.routeRecipe(line, source));
    return { line: await behind(source), active: true };
  }
}
