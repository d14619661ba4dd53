const assert = require('node:assert/strict');
const { BlockList } = require('node:net');
const fc = require('fast-check');
const { checkIpSettings, parseWantedIp } = require('../../../dist/lib/gvcp/discovery/ip-settings');
const { freeAddress, maskOf } = require('../../../dist/lib/gvcp/discovery/subnets');

describe('IP settings', () => {
  const usual = { ip: '192.168.1.20', mask: '255.255.255.0', gateway: '0.0.0.0' };

  it('takes a mask in each of its spellings', () => {
    for (const mask of ['255.255.255.0', 24, '24', '/24', ' 24 ']) {
      assert.deepEqual(parseWantedIp({ ip: ' 192.168.1.20 ', mask }), usual);
    }
    for (const ip of ['192.168.1.20/24', '192.168.1.20/255.255.255.0']) {
      assert.deepEqual(parseWantedIp({ ip, mask: '', gateway: null }), usual);
    }
  });

  it('refuses what is misspelt, with the cause', () => {
    const cases = [
      [{}, /Give the new address/],
      [{ ip: '192.168.1' }, /"192.168.1" is not an IPv4 address/],
      [{ ip: '192.168.1.256' }, /is not an IPv4 address/],
      [{ ip: '192.168.001.020' }, /leading zeros/],
      [{ ip: 3232235796 }, /is not an IPv4 address/],
      [{ ip: '192.168.1.20/' }, /The mask ""/],
      [{ ip: '192.168.1.20/31' }, /from 1 to 30/],
      [{ ip: '192.168.1.20', mask: '255.0.255.0' }, /The mask "255.0.255.0"/],
      [{ ip: '192.168.1.20', mask: '0.0.0.255' }, /The mask/],
      [{ ip: '192.168.1.20/24', mask: 16 }, /disagree/],
      [{ ip: '192.168.1.20', gateway: 'router' }, /The gateway "router"/],
      [{ ip: 'dhcp', mask: 24 }, /takes no mask/],
    ];
    for (const [typed, message] of cases) {
      assert.throws(() => parseWantedIp(typed), { code: 'GIGE_BAD_ADDRESS', message });
    }
  });

  it('refuses what no network could use', () => {
    const cases = [
      [{ ip: '192.168.1.0' }, /names the subnet 192.168.1.0\/24/],
      [{ ip: '192.168.1.255' }, /broadcast address/],
      [{ ip: '224.0.0.5' }, /reserved/],
      [{ ip: '0.0.0.0' }, /reserved/],
      [{ ip: '127.0.0.2' }, /loopback/],
      [{ gateway: '192.168.2.1' }, /outside the camera's subnet/],
      [{ gateway: '192.168.1.20' }, /own address/],
      [{ gateway: '192.168.1.255' }, /The gateway .* broadcast/],
    ];
    checkIpSettings({ ...usual, gateway: '192.168.1.1' }, false);
    for (const [change, message] of cases) {
      assert.throws(() => checkIpSettings({ ...usual, ...change }, false), {
        code: 'GIGE_BAD_ADDRESS',
        message,
      });
    }
  });

  it('suggests only usable, free addresses of the subnet, until none is left', () => {
    const hosts = fc.tuple(fc.nat(255), fc.nat(255)).map((parts) => `10.9.${parts.join('.')}`);
    const property = fc.property(hosts, fc.integer({ min: 8, max: 30 }), (ip, prefix) => {
      const mask = maskOf(prefix);
      const subnet = new BlockList();
      subnet.addSubnet(ip, prefix);
      const taken = new Set([ip]);
      for (let free; taken.size < 20 && (free = freeAddress({ ip, mask }, taken)); taken.add(free)) {
        assert.ok(subnet.check(free) && !taken.has(free), free);
        checkIpSettings({ ...usual, ip: free, mask }, false);
      }
      assert.ok(taken.size >= Math.min(20, 2 ** (32 - prefix) - 2));
    });
    fc.assert(property, { seed: 24, numRuns: 150 });
  });
});
