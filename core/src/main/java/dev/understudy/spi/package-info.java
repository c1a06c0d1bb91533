/**
 * What the supervisor and test kit modules plug into the runtime: restart logic, jobs and a
 * simulator. For those modules only.
 */
@NullMarked
package dev.understudy.spi;

import org.jspecify.annotations.NullMarked;
