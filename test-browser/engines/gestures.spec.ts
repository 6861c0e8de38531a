import { runScenarios, test } from '../fixtures.js';
import { scenarios } from '../pages/gestures.js';

// Firefox is otherwise told to allow every popup.
test.use({ preferences: { 'dom.disable_open_during_load': true } });

runScenarios('gestures', scenarios);
