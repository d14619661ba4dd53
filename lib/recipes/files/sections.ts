import { show } from '../../common/values';
import { badLine } from './recipe-source';
import type { PassedOver } from './recipe-source';

/** A line of a file, with its number from 1. */
export interface TextLine {
  text: string;
  line: number;
}

interface Section {
  name: string;
  line: number;
  lines: TextLine[];
}

/** Sapera's and GenApi's `[Name]`, and Daheng's `</---Name are as follows:--->`. */
export const SECTION_HEADING = /^(?:\[([A-Za-z][^[\]{}",]{0,99})\]|<\/-{2,}([^-][^<>]{0,299})>)$/;
/** The comments with which GenApi starts every list of features that it saves. */
const GENAPI_HEADER = /^"?#\s*(\{05D8C294-|GenApi persistence file)/i;
/** Sapera's name, Daheng's, and GenApi's in a file that also holds user sets or sequencer sets. */
const CAMERA_SECTION = /^(Acquisition Device Features|All)$|remote/i;
/** These only say which camera the file is from. */
const IDENTITY_SECTION = /^(Board|General)$/i;

/** The line with GenApi's header, which shows that a tool saved the list. */
export function genApiHeaderIn(lines: TextLine[]): TextLine | undefined {
  return lines.find(({ text }) => GENAPI_HEADER.test(text.trim()));
}

function splitSections(lines: TextLine[]): Section[] {
  const sections: Section[] = [];
  for (const each of lines) {
    const [, bracketed, ruled] = SECTION_HEADING.exec(each.text.trim()) ?? [];
    const name = bracketed ?? ruled?.replace(/( are as follows)?:?-*$/, '');
    if (name !== undefined) sections.push({ name, line: each.line, lines: [] });
    else sections.at(-1)?.lines.push(each);
  }
  return sections;
}

/** Finds the camera's features in a text file. Some tools put them in one section among others. */
export function cameraSection(lines: TextLine[]): { lines: TextLine[]; passedOver: PassedOver[] } {
  const sections = splitSections(lines);
  const [first] = sections;
  if (!first) return { lines, passedOver: [] };
  const untitled = { name: 'All', line: 1, lines: lines.slice(0, first.line - 1) };
  if (genApiHeaderIn(untitled.lines)) sections.unshift(untitled);

  const lists = sections.filter((section) => genApiHeaderIn(section.lines));
  const named = lists.filter(({ name }) => CAMERA_SECTION.test(name));
  const [camera, second] = named.length > 0 ? named : lists;
  if (!camera) {
    throw badLine(
      first.line,
      `neither the section ${show(first.name)} nor any other holds a camera's GenICam features.`,
    );
  }
  if (second) {
    throw badLine(
      second.line,
      `${show(second.name)} is a second list of features. Keep only the one to load.`,
    );
  }
  const others = sections.filter((section) => section !== camera && !IDENTITY_SECTION.test(section.name));
  return { lines: camera.lines, passedOver: others.map(({ name }) => ({ name, kind: 'other sections' })) };
}
