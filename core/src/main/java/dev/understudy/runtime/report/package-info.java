/** The ledger, and how events reach the log, the flight recorder and listeners. */
@NullMarked
package dev.understudy.runtime.report;

import org.jspecify.annotations.NullMarked;
