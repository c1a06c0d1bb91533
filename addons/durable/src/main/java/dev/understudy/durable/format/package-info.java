/** What stored data looks like: JSON, names, shards and answers. */
@NullMarked
package dev.understudy.durable.format;

import org.jspecify.annotations.NullMarked;
