import { existsSync } from 'node:fs';
import { shellQuote } from './finding';
import type { Remedy } from './finding';
import { outputOf, readText } from './host';

/** Debian's and Arch's own, for a user who may not list the chains. */
const USUAL_CHAIN = 'inet filter input';

/** An accept in one nftables chain does not override a drop in another, so each input chain needs the rule. */
async function inputChains(): Promise<string[]> {
  const listing = (await outputOf('nft', 'list', 'chains')) ?? '';
  const chains = listing.split(/^table /m).flatMap((table) => {
    const name = /^(?:inet|ip) [\w-]+(?= \{)/.exec(table)?.[0];
    const hooked = table.matchAll(/chain ([\w-]+) \{\s*type filter hook input/g);
    return name ? Array.from(hooked, ([, chain]) => `${name} ${chain}`) : [];
  });
  return chains.length > 0 ? chains : [USUAL_CHAIN];
}

async function openingCommand(port: string, source?: string): Promise<string | undefined> {
  const name = shellQuote(port);
  const from = (option: string): string => (source ? ` ${option} ${source}` : '');
  if (process.platform === 'win32') {
    const rule = `name="GigE Vision" dir=in action=allow protocol=UDP remoteip=${source ?? 'localsubnet'}`;
    return `netsh advfirewall firewall add rule ${rule}`;
  }
  if (process.platform !== 'linux') return undefined;
  if (/^ENABLED=yes/m.test(readText('/etc/ufw/ufw.conf') ?? '')) {
    return `sudo ufw allow in on ${name}${from('from')} proto udp`;
  }
  if (existsSync('/run/firewalld')) {
    const what = source ? `--add-source=${source}` : `--change-interface=${name}`;
    return `sudo firewall-cmd --permanent --zone=trusted ${what} && sudo firewall-cmd --reload`;
  }
  if ((await outputOf('nft', '--version')) === undefined) {
    return `sudo iptables -I INPUT -i ${name}${from('-s')} -p udp -j ACCEPT`;
  }
  const rule = `iifname ${name}${from('ip saddr')} meta l4proto udp accept`;
  return (await inputChains()).map((chain) => `sudo nft insert rule ${chain} ${rule}`).join(' && ');
}

/** The remedy that lets UDP in on `port` through the firewall: from `source`, or from any address. */
export async function openFirewall(port: string, source?: string): Promise<Remedy> {
  const text = source
    ? `Let UDP from ${source} through the firewall`
    : `If only cameras are on ${port}, let UDP through the firewall there`;
  return { text, command: await openingCommand(port, source) };
}
