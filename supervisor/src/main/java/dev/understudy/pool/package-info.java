/**
 * Fixed, supervised sets of workers: a {@link dev.understudy.pool.Pool} of your own actors behind
 * one reference, and a {@link dev.understudy.pool.WorkerPool} for jobs and parallel map.
 */
@NullMarked
package dev.understudy.pool;

import org.jspecify.annotations.NullMarked;
