// A frame's chunks as values, and the shape of an image whose leader does not give it.
import type { FeatureValue } from '../../genicam';
import type { Geometry } from '../../gvsp/packets';
import { pixelFormatByName } from '../../image/pixel-formats';

/** `known` is what the features said when the stream started. */
export function geometryFromChunks(
  values: Record<string, FeatureValue>,
  known?: Geometry,
): Geometry | undefined {
  const number = (name: string, fallback?: number): number | undefined =>
    typeof values[name] === 'number' ? values[name] : fallback;
  const pixelFormat = pixelFormatByName(String(values.ChunkPixelFormat))?.code ?? known?.pixelFormat;
  const [width, height] = [number('ChunkWidth', known?.width), number('ChunkHeight', known?.height)];
  if (!pixelFormat || !width || !height || width < 0 || height < 0) return undefined;
  const offsetX = number('ChunkOffsetX', known?.offsetX) ?? 0;
  const offsetY = number('ChunkOffsetY', known?.offsetY) ?? 0;
  return { pixelFormat, width, height, offsetX, offsetY, paddingX: 0, paddingY: 0 };
}
