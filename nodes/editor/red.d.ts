declare const RED: unknown;
