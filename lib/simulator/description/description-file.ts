// Puts together the camera's XML file, and the URLs that point to it.
import { zipSync } from 'fflate';
import { URL_BYTES } from '../../gvcp/bootstrap';
import { namesOf } from '../models';
import type { Environment } from '../environment';
import type { Faults } from '../faults';
import type { Setup } from '../options';
import type { Registers } from '../registers';
import * as common from './common';
import { writeJai } from './jai';
import { writeReplay } from './replay';
import { alterNodes, alterText } from './xml-faults';
import { writeStandard } from './standard';
import { XmlWriter } from './xml-writer';

/** Where the file lies in the camera's memory. */
export const DESCRIPTION_ADDRESS = 0x100000;

/** The description, as the bytes that a host reads. */
export interface DescriptionFile {
  /** Both URL registers. */
  urls: Buffer;
  /** Padded to a multiple of 4 bytes. */
  file: Buffer;
}

function describe(registers: Registers, setup: Setup, faults: Faults): string {
  const xml = new XmlWriter(registers);
  const standard = setup.generation === 'standard';
  common.writeDevice(xml);
  if (standard) writeStandard(xml, setup, faults.xml);
  else writeJai(xml, setup);
  if (faults.busyAfterStart || faults.busyAfterFrame) common.writeAcquisitionStatus(xml);
  common.writeUserSets(xml, setup);
  if (standard || faults.chunks !== 'off') common.writeChunks(xml, setup);
  if (faults.xml !== 'minimal') common.writeTransport(xml, setup);
  if (setup.replay) writeReplay(xml);
  alterNodes(xml, faults.xml, registers, setup);

  const minor = standard || faults.swappedMemory ? 1 : 0;
  const attributes = {
    ModelName: namesOf(setup).model.replace('-', '_'),
    VendorName: standard ? 'Gigeflow' : 'JAI',
    ToolTip: 'A simulated camera',
    StandardNameSpace: 'GEV',
    SchemaMajorVersion: 1,
    SchemaMinorVersion: minor,
    SchemaSubMinorVersion: 0,
    MajorVersion: 1,
    MinorVersion: 0,
    SubMinorVersion: 0,
    ProductGuid: '6F1D5A52-0C30-4E6B-9B1E-030000000001',
    VersionGuid: '6F1D5A52-0C30-4E6B-9B1E-030000000002',
    xmlns: `http://www.genicam.org/GenApi/Version_1_${minor}`,
  };
  const root = Object.entries(attributes).map(([name, value]) => `${name}="${value}"`);
  const text = `<RegisterDescription ${root.join(' ')}>\n${xml.toString()}\n</RegisterDescription>\n`;
  return `<?xml version="1.0" encoding="utf-8"?>\n${alterText(text, faults.xml)}`;
}

/** Zips to an odd length, so that a reader has to round it up. A one-byte comment changes an even length. */
function zip(name: string, bytes: Buffer): Buffer {
  const pack = (comment: string): Uint8Array => zipSync({ [name]: [bytes, { comment, level: 1 }] });
  const plain = pack('');
  return Buffer.from(plain.length % 2 === 1 ? plain : pack(' '));
}

function urlsFor(kind: Faults['url'], name: string, length: number): [string, string] {
  const [at, size] = [DESCRIPTION_ADDRESS.toString(16), length.toString(16)];
  const normal = `Local:${name};${at};${size}`;
  const first = {
    normal,
    spaces: ` local: ${name} ; ${at} ; ${size} `,
    hex: `Local:${name};0x${at};0x${size.toUpperCase()}`,
    query: `${normal}?SchemaVersion=1.1.0`,
    slashes: `LOCAL:///${name};${at};${size}`,
    second: 'File:camera.xml',
    file: 'file:///nonexistent/camera.xml',
    http: 'http://camera.invalid/camera.xml',
    huge: `Local:${name};${at};7fffffff`,
    garbage: ';;\u0007;',
  }[kind];
  return [first, kind === 'second' ? normal : first];
}

/** Writes the description of a camera with these registers and faults. */
export function descriptionFile(registers: Registers, { setup, faults }: Environment): DescriptionFile {
  const base = `${namesOf(setup).model}_${setup.generation}`;
  const text = Buffer.from(faults.xmlText || describe(registers, setup, faults));
  const zipped = faults.zippedXml || faults.xml === 'zipBomb';
  const bytes = zipped ? zip(`${base}.xml`, text) : text;
  const urls = Buffer.alloc(2 * URL_BYTES);
  urlsFor(faults.url, `${base}.${zipped ? 'zip' : 'xml'}`, bytes.length).forEach((url, i) =>
    urls.write(url, i * URL_BYTES),
  );
  return { urls, file: Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4) };
}
