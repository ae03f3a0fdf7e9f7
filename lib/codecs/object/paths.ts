// The path to a part of a decoded value. A decoder keeps none as it goes, since that would slow every hit.
import { types } from 'node:util';
import { stepInMap, stepInSet, stepInType, stepTo } from './refusal';
import { StandIn } from './user-types';

function partsOf(value: object): [parts: unknown[], step: (index: number) => string] {
  if (value instanceof StandIn) return [[value.stored], () => stepInType(value.name)];
  if (types.isMap(value)) return [[...value].flat(), stepInMap];
  if (types.isSet(value)) return [[...value], stepInSet];
  const parts = types.isTypedArray(value) ? [] : Object.values(value);
  return [parts, (index) => stepTo(Object.keys(value)[index])];
}

/** The last step first. `undefined` if the part is not there. */
export function stepsTo(part: object, value: unknown): string[] | undefined {
  if (value === part) return [];
  if (typeof value !== 'object' || value === null) return undefined;
  const [parts, step] = partsOf(value);
  for (let i = 0; i < parts.length; i++) {
    const steps = stepsTo(part, parts[i]);
    if (steps !== undefined) return [...steps, step(i)];
  }
  return undefined;
}
