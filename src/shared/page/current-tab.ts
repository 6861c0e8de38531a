import { isBrowser } from '../../host/platform.js';
import { defaultService } from '../../service/service.js';
import { checkName, type Kind } from '../format.js';
import { browser } from './browser.js';
import { isLonePage, loneTabFor } from './lone-page.js';
import { Tab } from './tab.js';

let tab: Tab | undefined;

/** Returns the tab in which this page, worker or server joins a name. Throws for a bad name. */
export function tabFor(caller: string, kind: Kind, name: string): Tab {
  checkName(caller, name);
  const service = defaultService();
  if (isBrowser() && isLonePage()) return loneTabFor(service, kind, name);
  const platform = isBrowser() ? browser : undefined;
  if (tab?.service !== service || tab.platform !== platform) tab = new Tab(service, platform);
  return tab;
}

/** Returns the window whose activity counts. A worker and a server have none. */
export function currentWindow(): Window | undefined {
  return globalThis.document?.defaultView ?? undefined;
}
