#!/usr/bin/env node
// This folder is CommonJS, since starting the loader of ES modules takes 10 ms.
require('../dist/bundle/main.js')
