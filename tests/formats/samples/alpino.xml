<?xml version="1.0"?>
<corpus>
<alpino_ds version="1.6">
  <parser cats="1" skips="0"/>
  <sentence sentid="s1">The café opens at dawn .</sentence>
  <comments><comment>Q#s1|The café opens at dawn .|1|1|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="2" skips="0"/>
  <sentence sentid="s2">Zoë 's résumé is lost , she said .</sentence>
  <comments><comment>Q#s2|Zoë 's résumé is lost , she said .|1|2|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="1" skips="0"/>
  <sentence sentid="s3">He said " no " twice .</sentence>
  <comments><comment>Q#s3|He said " no " twice .|1|1|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="2" skips="0"/>
  <sentence sentid="s4">NA</sentence>
  <comments><comment>Q#s4|NA|1|2|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="1" skips="0"/>
  <sentence sentid="s5">007</sentence>
  <comments><comment>Q#s5|007|1|1|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="2" skips="0"/>
  <sentence sentid="s6">The naïve piñata costs 5 € .</sentence>
  <comments><comment>Q#s6|The naïve piñata costs 5 € .|1|2|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="1" skips="0"/>
  <sentence sentid="s7">null</sentence>
  <comments><comment>Q#s7|null|1|1|-3.5</comment></comments>
</alpino_ds>
<alpino_ds version="1.6">
  <parser cats="2" skips="0"/>
  <sentence sentid="s8">" Stop , " she said .</sentence>
  <comments><comment>Q#s8|" Stop , " she said .|1|2|-3.5</comment></comments>
</alpino_ds>
</corpus>
