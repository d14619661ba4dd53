// IPv4 and MAC addresses, as text and as they stand in registers.

export function ipToNumber(ip: string): number {
  return ip.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
}

export function numberToIp(value: number): string {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff).join('.');
}

export function formatMac(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(':');
}

/** Takes the colon, hyphen, Cisco and bare spellings. */
export function parseMac(text: string): Buffer | undefined {
  const isMac = /^([\da-f]{2}([:-][\da-f]{2}){5}|[\da-f]{4}(\.[\da-f]{4}){2}|[\da-f]{12})$/i.test(text);
  return isMac ? Buffer.from(text.replace(/[:.-]/g, ''), 'hex') : undefined;
}

export function sameSubnet(a: string, b: string, mask: string): boolean {
  return ((ipToNumber(a) ^ ipToNumber(b)) & ipToNumber(mask)) === 0;
}

export function hex(value: number, digits = 4): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}

export function isLoopback(ip: string): boolean {
  return ip.startsWith('127.');
}
