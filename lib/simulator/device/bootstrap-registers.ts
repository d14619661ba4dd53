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
import { StatusError } from '../registers';
import type { RegisterSpec } from '../registers';

const BIG_ENDIAN_UTF8 = 0x80000001;
const HAS_SOURCE_PORT = 0x80000000;
const ALL_IP_METHODS = IpMethod.Persistent | IpMethod.Dhcp | IpMethod.LinkLocal;
const SHORTEST_HEARTBEAT_MS = 500;
const JUNK_BYTE = 0xa5;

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
      if (field.includes(0)) field.fill(JUNK_BYTE, field.indexOf(0) + 1);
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
    read: () => stored | (faults.bigEndianBit && !setup.replay ? PacketSizeBits.BigEndian : 0),
    allows(word) {
      const limit = faults.packetSizeLimit || Infinity;
      if ((word & PacketSizeBits.Size) > limit) throw new StatusError(Status.BadAlignment);
      return true;
    },
    onWrite(word) {
      const asked = Math.min(word & PacketSizeBits.Size, max);
      const size = Math.max(min, asked - (asked % (faults.packetSizeStep || step)));
      stored = (word & PacketSizeBits.DontFragment) | size;
      if (word & PacketSizeBits.FireTest) device.stream.sendTestPacket();
    },
  };
}

/** Defines the bootstrap registers, with their names in `Register` as keys. */
export function defineBootstrapRegisters(device: DeviceParts): void {
  const { registers } = device;
  const { setup, faults, network } = device.environment;
  type Name = keyof typeof Register;
  const define = (name: Name, spec: Omit<RegisterSpec, 'address'> = {}): void =>
    registers.define(name, { ...spec, address: Register[name] });
  const readOnly = (name: Name, read: () => number): void => define(name, { access: 'RO', read });

  define('IpEnabled', {
    initial: IpMethod.Dhcp | IpMethod.LinkLocal,
    max: ALL_IP_METHODS,
    allows: (methods) => (methods & IpMethod.LinkLocal) !== 0,
    savedIn: 'flash',
  });
  define('PersistentIp', { initial: ipToNumber('192.168.100.1'), savedIn: 'flash' });
  define('PersistentMask', { initial: ipToNumber('255.255.255.0'), savedIn: 'flash' });
  define('PersistentGateway', { savedIn: 'flash' });
  for (const name of ['InterfaceCount', 'MessageChannelCount', 'StreamChannelCount'] as const)
    readOnly(name, () => 1);
  readOnly('LinkSpeed', () => 1000);
  readOnly('StreamCapability', () => HAS_SOURCE_PORT);
  readOnly('MessageCapability', () => HAS_SOURCE_PORT);
  readOnly('Capability', () => capabilities(device));
  readOnly('PendingTimeout', () => 200);
  define('GvcpConfig');
  define('HeartbeatTimeout', {
    initial: 3000,
    onWrite: (ms) => registers.set('HeartbeatTimeout', Math.max(ms, SHORTEST_HEARTBEAT_MS)),
  });

  let latched = 0n;
  readOnly('TickFrequencyHigh', () => 0);
  readOnly('TickFrequencyLow', () => (faults.noTickRate ? 0 : tickHertz(setup)));
  readOnly('TimestampHigh', () => Number(latched >> 32n));
  readOnly('TimestampLow', () => Number(latched & 0xffffffffn));
  define('TimestampControl', {
    access: 'WO',
    onWrite(bits) {
      if (bits & TimestampControl.Latch) latched = device.clock.ticks();
      if (bits & TimestampControl.Reset) device.clock.reset();
    },
  });

  // The control server writes the privilege itself, as only it knows who asks.
  readOnly('ControlPrivilege', () => device.privilege.holder?.level ?? 0);
  readOnly('ControllerPort', () => device.privilege.holder?.port ?? 0);
  readOnly('ControllerIp', () => ipToNumber(device.privilege.holder?.ip ?? '0.0.0.0'));

  define('MessagePort', { onWrite: () => device.messages.clear() });
  define('MessageDestination');
  define('MessageTimeout', { initial: 300, max: 60_000 });
  define('MessageRetries', { initial: 2, max: 255 });
  readOnly('MessageSourcePort', () => network.portOf('message'));

  define('StreamPort', { onWrite: (port) => device.stream.setOpen((port & 0xffff) !== 0) });
  define('StreamPacketSize', packetSizeRegister(device));
  define('StreamPacketDelay', { max: setup.generation === 'standard' ? 12_500_000 : 125_000 });
  define('StreamDestination');
  readOnly('StreamChannelCapability', () => (faults.multiPart ? StreamChannelBits.MultiPart : 0));
  define('StreamChannelConfig');
  define('GvspConfig');
  readOnly('StreamSourcePort', () => network.portOf('stream'));

  if (setup.generation === 'older') return;
  readOnly('ActionSignalCount', () => ACTION_SIGNALS);
  define('ActionDeviceKey', { access: 'WO' });
  for (let i = 0; i < ACTION_SIGNALS; i++) {
    registers.define(`action${i}.key`, { address: Register.ActionGroupKey + i * ACTION_STRIDE });
    registers.define(`action${i}.mask`, { address: Register.ActionGroupMask + i * ACTION_STRIDE });
  }
}
