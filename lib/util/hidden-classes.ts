const instances: object[] = [];

/**
 * Keeps one instance alive for ever, of a class whose instances are all short-lived. A full garbage
 * collection that finds none of them drops their hidden class, and V8 then discards every optimized
 * function that used it, the user's too.
 */
export function keepHiddenClassOf(instance: object): void {
  instances.push(instance);
}
