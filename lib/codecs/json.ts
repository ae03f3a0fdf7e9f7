// The functions of codecs.json.
import { isThenable, typeName, wrongType } from '../util/checks';

export function encodeJson(value: unknown): string {
  if (isThenable(value)) {
    throw new TypeError(
      'codecs.json cannot store a promise, since JSON keeps nothing of one; ' +
        'await it first, or leave out the codec to hold it by reference',
    );
  }
  const text: string | undefined = JSON.stringify(value);
  if (text === undefined) throw wrongType('The input of codecs.json', 'a JSON value', value);
  if (text !== '{}' || typeof Reflect.get(value as object, 'toJSON') === 'function') return text;
  const tag = typeName(value as object);
  if (tag === 'Object') return text;
  throw new TypeError(
    `codecs.json cannot store this ${tag}, since JSON keeps nothing of it; ` +
      'convert it to plain data first, or use codecs.object, which can be extended with your own types',
  );
}

export function isJson(stored: unknown): boolean {
  if (typeof stored !== 'string') return false;
  try {
    JSON.parse(stored);
    return true;
  } catch {
    return false;
  }
}
