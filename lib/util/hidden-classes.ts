const instances: object[] = [];

/**
 * For a class whose instances are all short-lived. A full collection that finds none of them drops
 * their hidden class, and V8 then discards every optimized function that used it, the user's too.
 */
export function keepHiddenClassOf(instance: object): void {
  instances.push(instance);
}
