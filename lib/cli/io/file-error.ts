/** The error, with the file's name first, unless it quotes the name already, as Node's own do. */
export function aboutFile(name: string, error: unknown): Error {
  const { message } = error as Error;
  return new Error(message.includes(`${name}'`) ? message : `${name}: ${message}`);
}
