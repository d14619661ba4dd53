/** Converts an IPv4 address to the number that a register holds. */
export function ipToNumber(ip: string): number {
  return ip.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
}

/** Converts a 32-bit number to an IPv4 address. */
export function numberToIp(value: number): string {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff).join('.');
}

/** Formats a MAC address as `00:0c:df:04:12:34`. */
export function formatMac(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(':');
}

/** Parses a MAC address with colons, hyphens, dots or no separator. */
export function parseMac(text: string): Buffer | undefined {
  const isMac = /^([\da-f]{2}([:-][\da-f]{2}){5}|[\da-f]{4}(\.[\da-f]{4}){2}|[\da-f]{12})$/i.test(text);
  return isMac ? Buffer.from(text.replace(/[:.-]/g, ''), 'hex') : undefined;
}

/** Whether two IPv4 addresses are in the same subnet. */
export function sameSubnet(a: string, b: string, mask: string): boolean {
  return ((ipToNumber(a) ^ ipToNumber(b)) & ipToNumber(mask)) === 0;
}

/** Formats a number as `0x0A00`. */
export function hex(value: number, digits = 4): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, '0')}`;
}

/** Whether an address is in 127.0.0.0/8. */
export function isLoopback(ip: string): boolean {
  return ip.startsWith('127.');
}
