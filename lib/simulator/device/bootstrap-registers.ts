// The registers that the GigE Vision standard gives every camera.
import { ipToNumber } from '../../gvcp/addresses';
import {
  Capability,
  encodeIdentity,
  IpMethod,
  PacketSizeBits,
  Register,
  StreamChannelBits,
  TimestampControl,
} from '../../gvcp/bootstrap';
import { Status } from '../../gvcp/status';
import type { DeviceParts } from './device-parts';
import { ACTION_SIGNALS, ACTION_STRIDE, namesOf, packetSizeLimits, tickHertz } from '../models';
import { Refusal } from '../registers';
import type { RegisterSpec } from '../registers';

const BIG_ENDIAN_UTF8 = 0x80000001;
const HAS_SOURCE_PORT = 0x80000000;
const ALL_IP_METHODS = IpMethod.Persistent | IpMethod.Dhcp | IpMethod.LinkLocal;
const SHORTEST_HEARTBEAT_MS = 500;
const DIRT = 0xa5;

/** The first bytes of the camera's memory, which are also its answer to discovery. */
export function identityBytes({ environment, registers }: DeviceParts): Buffer {
  const { setup, faults, network, flash } = environment;
  const bytes = encodeIdentity({
    ...namesOf(setup),
    ...network.configuration,
    ip: faults.announceIp || network.configuration.ip,
    version: '1.0 simulated',
    info: 'Simulated camera',
    serial: faults.emptySerial ? '' : setup.serial,
    userName: '',
    mac: setup.mac,
    protocol: setup.generation === 'older' ? '1.0' : '1.2',
  });
  flash.userName.copy(bytes, Register.UserName);
  bytes.writeUInt32BE(BIG_ENDIAN_UTF8, Register.DeviceMode);
  bytes.writeUInt32BE(ALL_IP_METHODS, Register.IpSupported);
  bytes.writeUInt32BE(registers.get('IpEnabled'), Register.IpEnabled);
  if (faults.dirtyNames) {
    const { Vendor, Model, DeviceVersion, VendorInfo, Serial, UserName } = Register;
    [Vendor, Model, DeviceVersion, VendorInfo, Serial, UserName].forEach((start, i, starts) => {
      const field = bytes.subarray(start, starts[i + 1]);
      if (field.includes(0)) field.fill(DIRT, field.indexOf(0) + 1);
    });
  }
  return bytes;
}

function capabilities({ environment: { faults, setup } }: DeviceParts): number {
  const { Event, EventData, Serial, UserName, LinkSpeed, ControllerAddress } = Capability;
  return (
    (faults.noEvents ? 0 : Event | EventData) |
    Serial |
    UserName |
    LinkSpeed |
    ControllerAddress |
    (faults.noConcatenation ? 0 : Capability.Concatenation) |
    (faults.noWriteMemory ? 0 : Capability.WriteMemory) |
    (faults.noResend ? 0 : Capability.PacketResend) |
    (setup.generation === 'older' ? 0 : Capability.Action) |
    (setup.generation === 'older' && !faults.pendingAcks ? 0 : Capability.PendingAck)
  );
}

function packetSizeRegister(device: DeviceParts): Omit<RegisterSpec, 'address'> {
  const { faults, setup } = device.environment;
  const { min, max, step } = packetSizeLimits(setup);
  let stored = setup.generation === 'standard' ? 1500 : 1440;
  return {
    read: () => stored | (faults.bigEndianBit ? PacketSizeBits.BigEndian : 0),
    allows(word) {
      const limit = faults.packetSizeLimit || Infinity;
      if ((word & PacketSizeBits.Size) > limit) throw new Refusal(Status.BadAlignment);
      return true;
    },
    written(word) {
      const asked = Math.min(word & PacketSizeBits.Size, max);
      const size = Math.max(min, asked - (asked % (faults.packetSizeStep || step)));
      stored = (word & PacketSizeBits.DontFragment) | size;
      if (word & PacketSizeBits.FireTest) device.stream.sendTestPacket();
    },
  };
}

/** Their keys are their names in `Register`. */
export function defineBootstrapRegisters(device: DeviceParts): void {
  const { registers } = device;
  const { setup, faults, network } = device.environment;
  type Name = keyof typeof Register;
  const define = (name: Name, spec: Omit<RegisterSpec, 'address'> = {}): void =>
    registers.define(name, { ...spec, address: Register[name] });
  const reading = (name: Name, read: () => number): void => define(name, { access: 'RO', read });

  define('IpEnabled', {
    initial: IpMethod.Dhcp | IpMethod.LinkLocal,
    max: ALL_IP_METHODS,
    allows: (methods) => (methods & IpMethod.LinkLocal) !== 0,
    kept: 'flash',
  });
  define('PersistentIp', { initial: ipToNumber('192.168.100.1'), kept: 'flash' });
  define('PersistentMask', { initial: ipToNumber('255.255.255.0'), kept: 'flash' });
  define('PersistentGateway', { kept: 'flash' });
  for (const name of ['InterfaceCount', 'MessageChannelCount', 'StreamChannelCount'] as const)
    reading(name, () => 1);
  reading('LinkSpeed', () => 1000);
  reading('StreamCapability', () => HAS_SOURCE_PORT);
  reading('MessageCapability', () => HAS_SOURCE_PORT);
  reading('Capability', () => capabilities(device));
  reading('PendingTimeout', () => 200);
  define('GvcpConfig');
  define('HeartbeatTimeout', {
    initial: 3000,
    written: (ms) => registers.set('HeartbeatTimeout', Math.max(ms, SHORTEST_HEARTBEAT_MS)),
  });

  let latched = 0n;
  reading('TickFrequencyHigh', () => 0);
  reading('TickFrequencyLow', () => (faults.noTickRate ? 0 : tickHertz(setup)));
  reading('TimestampHigh', () => Number(latched >> 32n));
  reading('TimestampLow', () => Number(latched & 0xffffffffn));
  define('TimestampControl', {
    access: 'WO',
    written(bits) {
      if (bits & TimestampControl.Latch) latched = device.clock.ticks();
      if (bits & TimestampControl.Reset) device.clock.reset();
    },
  });

  // The control server writes the privilege itself, as only it knows who asks.
  reading('ControlPrivilege', () => device.privilege.holder?.level ?? 0);
  reading('ControllerPort', () => device.privilege.holder?.port ?? 0);
  reading('ControllerIp', () => ipToNumber(device.privilege.holder?.ip ?? '0.0.0.0'));

  define('MessagePort', { written: () => device.messages.clear() });
  define('MessageDestination');
  define('MessageTimeout', { initial: 300, max: 60_000 });
  define('MessageRetries', { initial: 2, max: 255 });
  reading('MessageSourcePort', () => network.portOf('message'));

  define('StreamPort', { written: (port) => device.stream.setOpen((port & 0xffff) !== 0) });
  define('StreamPacketSize', packetSizeRegister(device));
  define('StreamPacketDelay', { max: setup.generation === 'standard' ? 12_500_000 : 125_000 });
  define('StreamDestination');
  reading('StreamChannelCapability', () => (faults.multiPart ? StreamChannelBits.MultiPart : 0));
  define('StreamChannelConfig');
  define('GvspConfig');
  reading('StreamSourcePort', () => network.portOf('stream'));

  if (setup.generation === 'older') return;
  reading('ActionSignalCount', () => ACTION_SIGNALS);
  define('ActionDeviceKey', { access: 'WO' });
  for (let i = 0; i < ACTION_SIGNALS; i++) {
    registers.define(`action${i}.key`, { address: Register.ActionGroupKey + i * ACTION_STRIDE });
    registers.define(`action${i}.mask`, { address: Register.ActionGroupMask + i * ACTION_STRIDE });
  }
}
