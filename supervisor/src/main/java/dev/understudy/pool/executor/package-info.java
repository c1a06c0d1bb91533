/** A worker pool's jobs: how they are queued, run, awaited and taken back. */
@NullMarked
package dev.understudy.pool.executor;

import org.jspecify.annotations.NullMarked;
