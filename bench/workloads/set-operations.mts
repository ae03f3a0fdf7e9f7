// A set's own operation if it has one, and otherwise the loop that one would write. Node 20's Set
// has no algebra, and no Set works in place.

type Keys = Set<unknown>;

function isSubsetOf(a: Keys, b: Keys): boolean {
  for (const key of a) if (!b.has(key)) return false;
  return true;
}

function where(a: Keys, b: Keys, wanted: boolean): Keys {
  const result = new Set();
  for (const key of a) if (b.has(key) === wanted) result.add(key);
  return result;
}

function formUnion(a: Keys, b: Keys): Keys {
  for (const key of b) a.add(key);
  return a;
}

function formIntersection(a: Keys, b: Keys): Keys {
  for (const key of a) if (!b.has(key)) a.delete(key);
  return a;
}

function subtract(a: Keys, b: Keys): Keys {
  for (const key of b) a.delete(key);
  return a;
}

function formSymmetricDifference(a: Keys, b: Keys): Keys {
  for (const key of b) if (!a.delete(key)) a.add(key);
  return a;
}

const LOOPS = {
  isSubsetOf,
  equals: (a: Keys, b: Keys): unknown => a.size === b.size && operate('isSubsetOf', a, b),
  union: (a: Keys, b: Keys): Keys => formUnion(new Set(a), b),
  intersection: (a: Keys, b: Keys): Keys => where(a, b, true),
  difference: (a: Keys, b: Keys): Keys => where(a, b, false),
  symmetricDifference: (a: Keys, b: Keys): Keys => formSymmetricDifference(new Set(a), b),
  formUnion,
  formIntersection,
  subtract,
  formSymmetricDifference,
};

export type Operation = keyof typeof LOOPS;

export function operate(name: Operation, a: Keys, b: Keys): unknown {
  const own: ((other: Keys) => unknown) | undefined = Reflect.get(a, name);
  return own === undefined ? LOOPS[name](a, b) : own.call(a, b);
}
