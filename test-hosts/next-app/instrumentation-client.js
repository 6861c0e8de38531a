import 'wakeful-timers/auto';
