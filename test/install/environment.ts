import { join } from 'node:path';
import { root } from '../../out/scripts/shell.mjs';

export const tools = join(root, 'test', 'install', 'tools');
export const tool = (name) => join(tools, 'node_modules', '.bin', name);
// Without the variables that `npm run` sets, which would point a nested npm at the checkout.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix|execpath|node_execpath)/.test(name),
  ),
);
