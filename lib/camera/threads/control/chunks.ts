// A frame's chunks as values, and the shape of an image whose leader does not give it.
import type { FeatureValue } from '../../../genicam';
import { PRIVATE_FORMAT } from '../../../gvsp/packets';
import type { Geometry } from '../../../gvsp/packets';
import { pixelFormatByName } from '../../../image/pixel-formats';

/** `known` is what the features said when the stream started. */
export function geometryFromChunks(
  values: Record<string, FeatureValue>,
  known?: Geometry,
): Geometry | undefined {
  const number = (name: string, fallback?: number): number | undefined =>
    typeof values[name] === 'number' ? values[name] : fallback;
  // Some cameras number their private formats otherwise in a chunk than in PixelFormat.
  const isPrivate = known !== undefined && known.pixelFormat >= PRIVATE_FORMAT;
  const format = isPrivate ? undefined : pixelFormatByName(String(values.ChunkPixelFormat));
  const [pixelFormat, formatName] = format
    ? [format.code, format.name]
    : [known?.pixelFormat, known?.formatName];
  const [width, height] = [number('ChunkWidth', known?.width), number('ChunkHeight', known?.height)];
  if (!pixelFormat || !width || !height || width < 0 || height < 0) return undefined;
  const offsetX = number('ChunkOffsetX', known?.offsetX) ?? 0;
  const offsetY = number('ChunkOffsetY', known?.offsetY) ?? 0;
  return { pixelFormat, formatName, width, height, offsetX, offsetY, paddingX: 0, paddingY: 0 };
}
