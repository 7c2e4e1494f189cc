mod tables;
mod writing;
