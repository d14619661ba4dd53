// A device that answers discovery and nothing else, in ways that the simulator does not.
// The ack is laid out here by hand, so that it does not share a mistake with lib/.
const dgram = require('node:dgram');
const { once } = require('node:events');

function ack(request, { ip, mask = '255.255.255.0', model = 'Odd', serial = '' }, number) {
  const packet = Buffer.alloc(8 + 248);
  packet.writeUInt16BE(3, 2);
  packet.writeUInt16BE(248, 4);
  request.copy(packet, 6, 6, 8);
  const body = packet.subarray(8);
  body.writeUIntBE(0x020000000000 + number, 10, 6);
  body.set(ip.split('.').map(Number), 36);
  body.set(mask.split('.').map(Number), 52);
  body.write(model, 104, 32);
  body.write(serial, 216, 16);
  return packet;
}

/** `hears`: the one destination that it answers. `count`: how many MACs, from `first`, it answers for. */
function announce({
  hears = '0.0.0.0',
  first = 1,
  count = 1,
  broadcasts = false,
  junk = false,
  ...identity
}) {
  const listener = dgram.createSocket({ type: 'udp4', reuseAddr: true });
  listener.on('message', async (request, asker) => {
    if (request.readUInt16BE(2) !== 2 || (broadcasts && !(request[1] & 0x10))) return;
    const to = broadcasts ? '255.255.255.255' : asker.address;
    const send = (packet) => new Promise((resolve) => sender.send(packet, asker.port, to, resolve));
    const whole = ack(request, identity, 0xbad);
    const stale = Buffer.from(whole).fill(0, 6, 8);
    const refusal = Buffer.from(whole).fill(0x80, 0, 1);
    for (const packet of junk ? [Buffer.alloc(3), whole.subarray(0, 100), stale, refusal] : [])
      await send(packet);
    for (let index = 0; index < count; index++) {
      await send(ack(request, identity, first + index));
      // Paced, so that the limit under test is the scan's and not the socket buffer's.
      if (index % 20 === 19) await new Promise((resolve) => setTimeout(resolve, 2));
    }
  });
  const sender = dgram.createSocket('udp4');
  sender.bind(0, identity.ip, () => {
    sender.setBroadcast(true);
    listener.bind(3956, hears, () => console.log('ready'));
  });
}

/** Starts one on a host of veth.js. */
async function startAnnouncer(host, options) {
  const child = host.spawn(process.execPath, [__filename, JSON.stringify(options)], { stdio: 'pipe' });
  await once(child.stdout, 'data');
}

if (require.main === module) announce(JSON.parse(process.argv[2]));

module.exports = { startAnnouncer };
