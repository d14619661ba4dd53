import { HEADER_BYTES, IP_UDP_BYTES } from '../gvsp/packets';

const ETHERNET_HEADER_BYTES = 14;

/** What decides the bandwidth of a stream. */
export interface StreamShape {
  payloadBytes: number;
  packetSize: number;
  framesPerSecond: number;
}

/** The Mbit/s that a stream takes, counted with the Ethernet header, as the JAI manual does (8.2.2). */
export function streamMegabits({ payloadBytes, packetSize, framesPerSecond }: StreamShape): number {
  const headers = IP_UDP_BYTES + HEADER_BYTES;
  const packets = Math.ceil(payloadBytes / (packetSize - headers));
  return ((payloadBytes + packets * (headers + ETHERNET_HEADER_BYTES)) * 8 * framesPerSecond) / 1e6;
}

/** The gap after each packet that keeps a camera to `limit`, even within a frame. Rates are in Mbit/s. */
export function packetDelaySeconds(packetSize: number, limit: number, linkSpeed: number): number {
  const megabits = ((packetSize + ETHERNET_HEADER_BYTES) * 8) / 1e6;
  return Math.max(0, megabits / limit - megabits / linkSpeed);
}
