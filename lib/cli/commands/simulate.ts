import { GVCP_PORT } from '../../gvcp/packets';
import { FAULTS, GENERATIONS, MODELS, startSimulator } from '../../simulator';
import type { SimulatorOptions } from '../../simulator';
import type { Call, Command } from '../command';
import { UsageError } from '../exit-codes';
import { columns } from '../terminal';

/** `packetLoss=0.01`, or a bare name for a switch. The simulator checks names and values. */
function pairsOf(words: string[]): Record<string, unknown> {
  const pairs = words
    .flatMap((word) => word.split(/,(?=\w+(?:[=,]|$))/))
    .map((word) => /^([^=]*)(?:=(.*))?$/s.exec(word)!);
  return Object.fromEntries(pairs.map(([, name = '', value = true]) => [name, value]));
}

function optionsOf({ value, values }: Call): SimulatorOptions {
  const [, address, attachedPort] = /^(.*?)(?::(\d+))?$/s.exec(value('address') ?? '127.0.0.1')!;
  if (attachedPort && value('port')) throw new UsageError('the port is given twice.');
  if (value('rate') && !value('replay')) throw new UsageError('--rate needs --replay DIR.');
  return {
    address,
    port: attachedPort ?? value('port') ?? GVCP_PORT,
    model: value('model'),
    generation: value('generation'),
    serial: value('serial'),
    mac: value('mac'),
    userName: value('name'),
    replay: value('replay'),
    replayRate: value('rate'),
    faults: pairsOf(values('fault')),
    conveyor: pairsOf(values('conveyor')),
  } as SimulatorOptions;
}

/** The `gige simulate` command. */
export const command: Command = {
  operands: '',
  details:
    'Serves a simulated camera until Ctrl-C, and prints a line once it is ready. On loopback only programs on ' +
    'this machine see it; with the address of a network port it also answers broadcasts there.',
  flags: {
    model: { value: 'MODEL', help: `${MODELS.join(' or ')} (default ${MODELS[0]})` },
    address: { value: 'IP', help: 'an address of this machine (default 127.0.0.1)' },
    port: { value: 'PORT', help: `the UDP port (default ${GVCP_PORT}; 0 takes a free one)` },
    generation: {
      value: 'NAMES',
      help: `the feature names in its XML: ${GENERATIONS.join(', ')} (default ${GENERATIONS[0]})`,
    },
    serial: { value: 'TEXT', help: 'its serial number (default: random)' },
    mac: { value: 'MAC', help: 'its MAC (default: random)' },
    name: { value: 'TEXT', help: 'its user name' },
    fault: { value: 'NAME[=VALUE]', repeats: true, help: 'switch on a fault; may repeat' },
    conveyor: { value: 'NAME=VALUE', repeats: true, help: 'a setting of the scene; may repeat' },
    replay: { value: 'DIR', help: 'send the pictures of a recording, or of any folder, in a loop' },
    rate: { value: 'FPS', help: 'pictures a second of a replay without a trigger (default 10)' },
    'list-faults': { help: 'list the faults instead' },
  },
  examples: [
    'gige simulate --model CB-030GE --address 127.0.0.1',
    'gige simulate --generation newer --fault packetLoss=0.01 --fault extendedIds',
    'gige simulate --replay recordings --rate 25',
  ],
  async run(call) {
    const { terminal, signal } = call;
    if (call.has('list-faults')) {
      const faults = Object.entries(FAULTS).map(([name, { takes, meaning }]) => ({ name, takes, meaning }));
      const rows = faults.map(({ name, takes, meaning }) => [name, takes, meaning]);
      return terminal.result(faults, columns(rows, 20));
    }
    const simulator = await startSimulator(optionsOf(call));
    const { model, serial, mac } = simulator;
    const announce = (event: 'ready' | 'moved'): void => {
      const { address } = simulator;
      const line = `${model} (serial ${serial}, MAC ${mac}) ${event === 'ready' ? 'is ready on' : 'has moved to'} ${address}`;
      terminal.event({ event, model, serial, mac, address }, line);
    };
    try {
      announce('ready');
      simulator.on('moved', () => announce('moved'));
      simulator.on('unreadable', ({ message }) => terminal.warn(`left out: ${message}`));
      await new Promise((resolve, reject) => {
        simulator.on('crash', reject);
        signal.addEventListener('abort', resolve);
        if (signal.aborted) resolve(undefined);
      });
    } finally {
      await simulator.close();
    }
  },
};
