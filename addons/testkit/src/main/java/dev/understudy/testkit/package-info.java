/**
 * Tests actors without sleeping. A {@link dev.understudy.testkit.TestKit} owns a system and checks
 * it at the end; a {@link dev.understudy.testkit.Simulation} is one on a single thread, with a
 * virtual clock. Only the extension and its annotation need JUnit.
 */
@NullMarked
package dev.understudy.testkit;

import org.jspecify.annotations.NullMarked;
