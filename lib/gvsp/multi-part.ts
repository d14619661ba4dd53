import type { Block } from './block';
import { PART_HEADER_BYTES } from './packets';

/** Each part starts on such a boundary, so that any typed array can view it. */
const ALIGNMENT = 8;

interface Piece {
  offset: number;
  data: Buffer;
}

/**
 * The bytes of each part of a whole block, all in one new ArrayBuffer, or the reason why they do not fit.
 * A part begins at its lowest offset, so offsets may count from the start of the part or of the payload.
 */
export function joinParts({ data, stride, partPacketBytes }: Block, partCount: number): Buffer[] | string {
  const parts = Array.from({ length: partCount }, (): Piece[] => []);
  let total = partCount * ALIGNMENT;
  partPacketBytes?.forEach((length, id) => {
    const packet = data!.subarray((id - 1) * stride).subarray(0, length);
    if (packet.length <= PART_HEADER_BYTES) return;
    parts[packet[0]!]?.push({ offset: packet.readUIntBE(2, 6), data: packet.subarray(PART_HEADER_BYTES) });
    total += packet.length - PART_HEADER_BYTES;
  });

  const memory = Buffer.allocUnsafeSlow(total);
  const joined: Buffer[] = [];
  let end = 0;
  for (const pieces of parts) {
    const start = (end = Math.ceil(end / ALIGNMENT) * ALIGNMENT);
    pieces.sort((a, b) => a.offset - b.offset);
    for (const piece of pieces) {
      if (piece.offset - pieces[0]!.offset !== end - start) return 'its packets do not fit together';
      end += piece.data.copy(memory, end);
    }
    joined.push(memory.subarray(start, end));
  }
  return joined;
}
