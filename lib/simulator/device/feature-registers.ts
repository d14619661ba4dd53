// The registers behind the camera's features. docs/reference/simulator.md says which addresses are assumed.
import {
  ACTIVE_LOW,
  CLEAR_CODES,
  LIMITS,
  OPTO_INPUTS,
  OUTPUTS,
  PULSES,
  SOFT_TRIGGERS,
  SOURCE_CODES,
  TRIGGERS,
} from '../../signals/cross-point';
import { JaiRegister, pulseRegister, ROUTE_REGISTERS } from '../../signals/registers';
import type { DeviceParts } from './device-parts';
import { COMMAND_SOURCES } from '../gpio/gpio';
import { linesOf, SENSOR } from '../models';
import type { Setup } from '../options';
import type { Registers, RegisterSpec } from '../registers';
import { REPLAY_RATE } from '../replay/rate';
import { formatsOf } from '../sensor/wire-formats';
import * as sensor from '../sensor/frame-settings';
import { CAMERA_EVENTS } from '../sensor/sensor';
import { NS_PER_MS } from '../timeline';

/** The first address above the bootstrap registers. */
export const FIRST_FEATURE_ADDRESS = 0xa000;
const RELOCATED_BY = 0x20000;
const STANDARD_MOVED_BY = 0x40000;
const SOFT_TRIGGER_ADDRESSES = [0xa600, 0xa644, 0xa648, 0xa64c];
const { Mode, OPTICAL_BLACK } = sensor;

type Spec = Omit<RegisterSpec, 'address'>;
type Define = (key: string, address: number, spec?: Spec) => void;

interface RegisterBuilder {
  registers: Registers;
  setup: Setup;
  /** A setting at an address from JAI's manual, which `relocate` does not move. */
  fixedSetting: Define;
  /** A setting that a driver has to find by name. */
  setting: Define;
  /** The same, but user sets do not save it. */
  unsaved: Define;
  command: (key: string, address: number, run: () => void) => void;
  readOnly: (key: string, address: number, read: () => number) => void;
}

const BOOLEAN = { max: 1 };
const GAIN = { min: -89, max: 676 };
const EXPOSURE_LINES = { initial: sensor.NOMINAL_LINES, min: 2, max: 511 };
const WINDOW = {
  width: { initial: SENSOR.width, min: 8, max: SENSOR.width + OPTICAL_BLACK.columns, step: 4 },
  height: { initial: SENSOR.height, min: 2, max: SENSOR.height + OPTICAL_BLACK.rows },
  offsetX: { max: SENSOR.width, step: 2 },
  offsetY: { max: SENSOR.height, step: 2 },
};

function defineImage({ registers, setup, fixedSetting, setting, readOnly }: RegisterBuilder): void {
  const get = (key: string): number => registers.get(key);
  const fitsAcross = (other: string) => (value: number) => value + get(other) <= sensor.widthMax(registers);
  const fitsDown = (other: string) => (value: number) => value + get(other) <= sensor.heightMax(registers);
  setting('width', 0xa504, { ...WINDOW.width, changesSize: true, allows: fitsAcross('offsetX') });
  setting('height', 0xa508, { ...WINDOW.height, changesSize: true, allows: fitsDown('offsetY') });
  setting('offsetX', 0xa50c, { ...WINDOW.offsetX, allows: fitsAcross('width') });
  setting('offsetY', 0xa510, { ...WINDOW.offsetY, allows: fitsDown('height') });
  readOnly('widthMax', 0xa400, () => sensor.widthMax(registers));
  readOnly('heightMax', 0xa404, () => sensor.heightMax(registers));

  // A new scan mode resets the window to its full size. Writing the same mode again leaves the window alone.
  let [widthMax, heightMax]: number[] = [];
  const scan = (allows: (value: number) => boolean = () => true): Spec => ({
    changesSize: true,
    allows(value) {
      [widthMax, heightMax] = [get('widthMax'), get('heightMax')];
      return allows(value);
    },
    onWrite() {
      if (widthMax === get('widthMax') && heightMax === get('heightMax')) return;
      const whole = { width: get('widthMax'), height: get('heightMax'), offsetX: 0, offsetY: 0 };
      for (const [key, value] of Object.entries(whole)) registers.set(key, value);
      registers.set('exposureLines', Math.min(get('exposureLines'), get('exposureLinesMax')));
    },
  });
  const binningMax = setup.model === 'CM-030GE' ? 2 : 1;
  setting('partialScan', 0xa080, { max: 4, ...scan((value) => value === 0 || get('binning') === 1) });
  setting('binning', 0xa084, {
    initial: 1,
    min: 1,
    max: binningMax,
    ...scan((value) => value === 1 || get('partialScan') === 0),
  });
  setting('opticalBlack', 0xa41c, { ...BOOLEAN, ...scan() });

  const values = formatsOf(setup).map((format) => format.code);
  fixedSetting('pixelFormat', JaiRegister.PixelFormat, { initial: values[0], values, changesSize: true });
  setting('testImage', 0xa13c, { values: Object.values(sensor.TestImage) });
  setting('reverseX', 0xa520, { ...BOOLEAN, changesSize: true });
  setting('chunkMode', 0xa524, { ...BOOLEAN, changesSize: true });
}

function defineExposure({ registers, setup, setting, readOnly }: RegisterBuilder): void {
  const longest = (): number => sensor.exposureLinesMax(registers);
  const microseconds =
    setup.generation === 'standard' ? { min: 10, max: 2_000_000 } : { min: 43, max: 11_038 };
  setting('shutterMode', 0xa000, { initial: sensor.Shutter.Absolute, values: Object.values(sensor.Shutter) });
  setting('presetShutter', 0xa004, { max: sensor.PRESETS.length });
  setting('exposureLines', 0xa008, { ...EXPOSURE_LINES, allows: (lines) => lines <= longest() });
  readOnly('exposureLinesMax', 0xa00c, longest);
  setting('exposureUs', 0xa018, { initial: 2000, ...microseconds });
  setting('exposureAuto', 0xa01c, { values: Object.values(sensor.Auto) });
  setting('gain', 0xa0c4, GAIN);
  // In hundredths of a decibel.
  ['All', ...sensor.COLOURS].forEach((name, i) =>
    setting(`gain${name}`, 0xa0c8 + 4 * i, { min: -600, max: 2400 }),
  );
  setting('blackLevel', 0xa0e0, { initial: 32, max: 255 });
  setting('rateDivider', 0xa414, { max: 3 });
  setting('rateEnable', 0xa420, BOOLEAN);
  setting('rateMilliHz', 0xa424, { initial: 30_000, min: 100, max: 2_000_000 });
  setting('singleFrame', 0xa608, BOOLEAN);
}

/** The mode register, and the four switches of the standard names that are another view of it. */
function defineMode({ registers, setup, fixedSetting, setting }: RegisterBuilder): void {
  // The standard camera has no delayed readout: its second trigger starts a frame too.
  const hasDelayedReadout = setup.generation !== 'standard';
  const isOn = (key: string): boolean => registers.get(key) === 1;
  const fromSwitches = (): void => {
    let mode: number = isOn('triggerWidth') ? Mode.PulseWidth : Mode.Edge;
    if (hasDelayedReadout && isOn('on.trigger1'))
      mode = isOn('triggerWidth') ? Mode.DelayedPulseWidth : Mode.DelayedEdge;
    if (isOn('sequenceMode')) mode = Mode.Sequence;
    registers.set(
      'mode',
      isOn('on.trigger0') || (!hasDelayedReadout && isOn('on.trigger1')) ? mode : Mode.Continuous,
    );
  };
  const toSwitches = (mode: number): void => {
    registers.set('on.trigger0', Number(mode !== Mode.Continuous));
    registers.set('on.trigger1', Number(mode === Mode.DelayedEdge || mode === Mode.DelayedPulseWidth));
    registers.set('triggerWidth', Number(mode === Mode.PulseWidth || mode === Mode.DelayedPulseWidth));
    registers.set('sequenceMode', Number(mode === Mode.Sequence));
  };
  fixedSetting('mode', JaiRegister.TriggerMode, { values: Object.values(Mode), onWrite: toSwitches });
  ['on.trigger0', 'on.trigger1', 'triggerWidth', 'sequenceMode'].forEach((key, i) =>
    setting(key, 0xa700 + 4 * i, { ...BOOLEAN, onWrite: fromSwitches }),
  );
  TRIGGERS.forEach((trigger, i) => setting(`falling.${trigger}`, 0xa710 + 4 * i, BOOLEAN));
}

function defineSequence(define: RegisterBuilder, device: DeviceParts): void {
  const { setting } = define;
  for (let step = 0; step < sensor.SEQUENCE_STEPS; step++) {
    const field = (name: string, base: number, spec: Spec): void =>
      setting(`step${step}.${name}`, base + 4 * step, spec);
    field('exposureLines', 0xc000, EXPOSURE_LINES);
    field('gain', 0xc078, GAIN);
    field('width', 0xc0fc, WINDOW.width);
    field('height', 0xc124, WINDOW.height);
    field('offsetX', 0xc14c, WINDOW.offsetX);
    field('offsetY', 0xc174, WINDOW.offsetY);
  }
  setting('sequenceRepetitions', 0xc0f4, { max: 255 });
  setting('sequenceEnd', 0xc0f8, { initial: 1, min: 1, max: sensor.SEQUENCE_STEPS });
  define.command('sequenceReset', 0xc0f0, () => device.sensor.resetSequence());
  // Steps act as they are written, so there is nothing left for this command to do.
  define.unsaved('sequenceSave', 0xc0ec, { access: 'WO' });
}

function defineGpio(define: RegisterBuilder, device: DeviceParts): void {
  const { registers, setup, fixedSetting, setting, unsaved } = define;
  const extra = setup.generation === 'older' ? [] : Object.values(COMMAND_SOURCES);
  const values = [...Object.values(SOURCE_CODES), ...extra].flatMap((code) => [code, code | ACTIVE_LOW]);
  for (const output of OUTPUTS) {
    const software = output === 'trigger0' && setup.generation === 'standard';
    const initial = software ? COMMAND_SOURCES.software : SOURCE_CODES.off;
    fixedSetting(`route.${output}`, ROUTE_REGISTERS[output], { initial, values });
  }
  fixedSetting('clockSource', JaiRegister.ClockSource, BOOLEAN);
  fixedSetting('clockDivider', JaiRegister.ClockDivider, { max: LIMITS.divide.max - 1 });
  for (const pulse of PULSES) {
    for (const field of ['length', 'start', 'repeat', 'end'] as const) {
      fixedSetting(`${pulse}.${field}`, pulseRegister(pulse, field), {
        ...LIMITS[field],
        initial: LIMITS[field].min,
      });
    }
    fixedSetting(`${pulse}.clear`, pulseRegister(pulse, 'clear'), { values: Object.values(CLEAR_CODES) });
  }
  SOFT_TRIGGERS.forEach((name, i) => unsaved(name, SOFT_TRIGGER_ADDRESSES[i]!, BOOLEAN));
  OPTO_INPUTS.forEach((name, i) => setting(`invert.${name}`, 0xa718 + 4 * i, BOOLEAN));
  define.command('triggerSoftware', 0xa720, () => device.gpio.fire('software'));

  const lines = Object.values(linesOf(setup.generation));
  const levelOf = (line: string): number =>
    Number(device.gpio.signal(line).level(device.environment.timeline.now));
  define.readOnly('lineStatusAll', 0xa724, () =>
    lines.reduce((bits, line, i) => bits | (levelOf(line) << i), 0),
  );
  lines.forEach((line, i) => {
    const isInput = line.startsWith('optIn');
    const key = isInput ? `invert.${line}` : `route.${line}`;
    unsaved(`line${i}.route`, 0xa730 + 4 * i, {
      values,
      read: () => (isInput ? SOURCE_CODES.off | (registers.get(key) * ACTIVE_LOW) : registers.get(key)),
      onWrite: (value) => registers.set(key, isInput ? Number(value >= ACTIVE_LOW) : value),
    });
    define.readOnly(`line${i}.status`, 0xa740 + 4 * i, () => levelOf(line));
    define.readOnly(`line${i}.isOutput`, 0xa750 + 4 * i, () => Number(!isInput));
  });
}

function defineDevice(define: RegisterBuilder, device: DeviceParts): void {
  const { registers, unsaved } = define;
  const { flash, faults, timeline } = device.environment;
  let stoppedAt = -Infinity;
  define.readOnly('stopping', 0xa630, () => Number(timeline.now < stoppedAt + faults.slowUnlock * NS_PER_MS));
  unsaved('acquisition', 0xa604, {
    ...BOOLEAN,
    read: () => Number(device.sensor.acquiring),
    onWrite(on) {
      if (!on && device.sensor.acquiring) stoppedAt = timeline.now;
      if (!on) return device.sensor.stop();
      device.sensor.start();
      device.stream.sendEarlyLeader();
    },
  });
  define.readOnly('awaitsTrigger', 0xa60c, () => Number(device.sensor.awaitsTrigger));
  define.readOnly('payloadSize', 0xa418, () => device.stream.blocks.payloadSize());
  CAMERA_EVENTS.forEach((name, i) => unsaved(`event.${name}`, 0xa610 + 4 * i, BOOLEAN));
  define.command('deviceReset', 0xa640, () => device.environment.reboot());

  const setCurrent = (set: number): void => registers.write(registers.spec('userSet').address, set);
  unsaved('userSet', 0xa308, { max: 3, savedIn: 'flash' });
  unsaved('userSetSave', 0xa300, {
    access: 'WO',
    min: 1,
    max: 3,
    onWrite(set) {
      flash.userSets.set(set, registers.saveUserSet());
      if (define.setup.generation !== 'standard') setCurrent(set);
    },
  });
  unsaved('userSetLoad', 0xa304, {
    access: 'WO',
    max: 3,
    changesSize: true,
    onWrite(set) {
      registers.loadUserSet(flash.userSets.get(set));
      if (define.setup.generation !== 'standard') setCurrent(set);
    },
  });
}

function defineReplay({ setup, unsaved, command, readOnly }: RegisterBuilder, device: DeviceParts): void {
  const { min, max } = REPLAY_RATE;
  const initial = Math.round(1000 * setup.replayRate);
  unsaved('replayMilliHz', 0xa800, { initial, min: 1000 * min, max: 1000 * max });
  unsaved('replayPaused', 0xa804, BOOLEAN);
  unsaved('replayChunk', 0xa808, BOOLEAN);
  command('replayStep', 0xa80c, () => device.sensor.step());
  (['width', 'height', 'offsetX', 'offsetY', 'pixelFormat'] as const).forEach((field, i) =>
    readOnly(`picture.${field}`, 0xa810 + 4 * i, () => device.environment.pictures?.geometry[field] ?? 0),
  );
}

/** Defines the registers of all features. */
export function defineFeatureRegisters(device: DeviceParts): void {
  const { registers } = device;
  const { setup } = device.environment;
  const standard = setup.generation === 'standard';
  const shift = (standard ? STANDARD_MOVED_BY : 0) + (setup.relocate ? RELOCATED_BY : 0);
  const unsaved: Define = (key, address, spec) =>
    registers.define(key, { ...spec, address: address + shift });
  const setting: Define = (key, address, spec) => unsaved(key, address, { ...spec, savedIn: 'userSet' });
  const define: RegisterBuilder = {
    registers,
    setup,
    unsaved,
    setting,
    fixedSetting: (key, address, spec) => setting(key, standard ? address : address - shift, spec),
    command: (key, address, run) => unsaved(key, address, { access: 'WO', onWrite: run }),
    readOnly: (key, address, read) => unsaved(key, address, { access: 'RO', read }),
  };
  defineImage(define);
  defineExposure(define);
  defineMode(define);
  defineSequence(define, device);
  defineGpio(define, device);
  defineDevice(define, device);
  defineReplay(define, device);
}
