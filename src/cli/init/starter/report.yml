title: Two seabird colonies
subtitle: A small report to start from
