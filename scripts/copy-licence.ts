// The worker and the script-tag build contain Comlink, whose licence must travel with its code.
import { copyFileSync } from 'node:fs';
import { createRequire } from 'node:module';

copyFileSync(createRequire(import.meta.url).resolve('comlink/LICENSE'), 'dist/comlink.LICENSE.txt');
