<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:local/swarm">
<event publicID="smi:local/swarm1">
<magnitude publicID="smi:local/swarm1/m"><mag><value>3.4</value></mag></magnitude>
<origin publicID="smi:local/swarm1/o"><time><value>2024-05-01T12:00:00Z</value></time>
<latitude><value>44.0211</value></latitude>
<longitude><value>7.0355</value></longitude>
<depth><value>7845</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm1/S01/a"><pickID>smi:local/swarm1/S01</pickID><phase>P</phase><azimuth>289.3</azimuth><takeoffAngle><value>156.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S02/a"><pickID>smi:local/swarm1/S02</pickID><phase>P</phase><azimuth>183.0</azimuth><takeoffAngle><value>143.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S03/a"><pickID>smi:local/swarm1/S03</pickID><phase>P</phase><azimuth>254.7</azimuth><takeoffAngle><value>131.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S04/a"><pickID>smi:local/swarm1/S04</pickID><phase>P</phase><azimuth>59.2</azimuth><takeoffAngle><value>170.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S05/a"><pickID>smi:local/swarm1/S05</pickID><phase>P</phase><azimuth>206.1</azimuth><takeoffAngle><value>126.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S06/a"><pickID>smi:local/swarm1/S06</pickID><phase>P</phase><azimuth>295.5</azimuth><takeoffAngle><value>134.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S07/a"><pickID>smi:local/swarm1/S07</pickID><phase>P</phase><azimuth>135.7</azimuth><takeoffAngle><value>139.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S08/a"><pickID>smi:local/swarm1/S08</pickID><phase>P</phase><azimuth>239.0</azimuth><takeoffAngle><value>116.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S09/a"><pickID>smi:local/swarm1/S09</pickID><phase>P</phase><azimuth>3.0</azimuth><takeoffAngle><value>137.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S10/a"><pickID>smi:local/swarm1/S10</pickID><phase>P</phase><azimuth>174.4</azimuth><takeoffAngle><value>115.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S11/a"><pickID>smi:local/swarm1/S11</pickID><phase>P</phase><azimuth>281.2</azimuth><takeoffAngle><value>111.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S12/a"><pickID>smi:local/swarm1/S12</pickID><phase>P</phase><azimuth>80.5</azimuth><takeoffAngle><value>121.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S13/a"><pickID>smi:local/swarm1/S13</pickID><phase>P</phase><azimuth>214.2</azimuth><takeoffAngle><value>102.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S14/a"><pickID>smi:local/swarm1/S14</pickID><phase>P</phase><azimuth>335.7</azimuth><takeoffAngle><value>106.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S15/a"><pickID>smi:local/swarm1/S15</pickID><phase>P</phase><azimuth>135.6</azimuth><takeoffAngle><value>101.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S16/a"><pickID>smi:local/swarm1/S16</pickID><phase>P</phase><azimuth>258.4</azimuth><takeoffAngle><value>93.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S17/a"><pickID>smi:local/swarm1/S17</pickID><phase>P</phase><azimuth>38.5</azimuth><takeoffAngle><value>98.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S18/a"><pickID>smi:local/swarm1/S18</pickID><phase>P</phase><azimuth>183.1</azimuth><takeoffAngle><value>89.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S19/a"><pickID>smi:local/swarm1/S19</pickID><phase>P</phase><azimuth>308.8</azimuth><takeoffAngle><value>87.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S20/a"><pickID>smi:local/swarm1/S20</pickID><phase>P</phase><azimuth>96.6</azimuth><takeoffAngle><value>86.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S21/a"><pickID>smi:local/swarm1/S21</pickID><phase>P</phase><azimuth>230.6</azimuth><takeoffAngle><value>79.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S22/a"><pickID>smi:local/swarm1/S22</pickID><phase>P</phase><azimuth>4.5</azimuth><takeoffAngle><value>79.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S23/a"><pickID>smi:local/swarm1/S23</pickID><phase>P</phase><azimuth>148.7</azimuth><takeoffAngle><value>75.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S24/a"><pickID>smi:local/swarm1/S24</pickID><phase>P</phase><azimuth>280.3</azimuth><takeoffAngle><value>75.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S25/a"><pickID>smi:local/swarm1/S25</pickID><phase>P</phase><azimuth>60.6</azimuth><takeoffAngle><value>75.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm1/S26/a"><pickID>smi:local/swarm1/S26</pickID><phase>P</phase><azimuth>199.5</azimuth><takeoffAngle><value>74.5</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm1/S01"><time><value>2024-05-01T12:00:01.50Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S02"><time><value>2024-05-01T12:00:01.67Z</value></time><waveformID networkCode="XY" stationCode="S02"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S03"><time><value>2024-05-01T12:00:01.93Z</value></time><waveformID networkCode="XY" stationCode="S03"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S04"><time><value>2024-05-01T12:00:01.42Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S05"><time><value>2024-05-01T12:00:02.09Z</value></time><waveformID networkCode="XY" stationCode="S05"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S06"><time><value>2024-05-01T12:00:01.87Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S07"><time><value>2024-05-01T12:00:01.75Z</value></time><waveformID networkCode="XY" stationCode="S07"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S08"><time><value>2024-05-01T12:00:02.53Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S09"><time><value>2024-05-01T12:00:01.80Z</value></time><waveformID networkCode="XY" stationCode="S09"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S10"><time><value>2024-05-01T12:00:02.57Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S11"><time><value>2024-05-01T12:00:02.85Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S12"><time><value>2024-05-01T12:00:02.30Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S13"><time><value>2024-05-01T12:00:03.63Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S14"><time><value>2024-05-01T12:00:03.18Z</value></time><waveformID networkCode="XY" stationCode="S14"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S15"><time><value>2024-05-01T12:00:03.69Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S16"><time><value>2024-05-01T12:00:04.79Z</value></time><waveformID networkCode="XY" stationCode="S16"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S17"><time><value>2024-05-01T12:00:04.13Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S18"><time><value>2024-05-01T12:00:05.72Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S19"><time><value>2024-05-01T12:00:06.10Z</value></time><waveformID networkCode="XY" stationCode="S19"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S20"><time><value>2024-05-01T12:00:06.34Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S21"><time><value>2024-05-01T12:00:08.31Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S22"><time><value>2024-05-01T12:00:08.16Z</value></time><waveformID networkCode="XY" stationCode="S22"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S23"><time><value>2024-05-01T12:00:09.86Z</value></time><waveformID networkCode="XY" stationCode="S23"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm1/S24"><time><value>2024-05-01T12:00:11.52Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S25"><time><value>2024-05-01T12:00:11.92Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm1/S26"><time><value>2024-05-01T12:00:14.77Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm2">
<magnitude publicID="smi:local/swarm2/m"><mag><value>3.1</value></mag></magnitude>
<origin publicID="smi:local/swarm2/o"><time><value>2024-05-02T12:00:00Z</value></time>
<latitude><value>43.9997</value></latitude>
<longitude><value>6.9700</value></longitude>
<depth><value>6459</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm2/S01/a"><pickID>smi:local/swarm2/S01</pickID><phase>P</phase><azimuth>35.5</azimuth><takeoffAngle><value>144.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S02/a"><pickID>smi:local/swarm2/S02</pickID><phase>P</phase><azimuth>119.0</azimuth><takeoffAngle><value>134.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S03/a"><pickID>smi:local/swarm2/S03</pickID><phase>P</phase><azimuth>282.2</azimuth><takeoffAngle><value>161.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S05/a"><pickID>smi:local/swarm2/S05</pickID><phase>P</phase><azimuth>165.2</azimuth><takeoffAngle><value>134.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S06/a"><pickID>smi:local/swarm2/S06</pickID><phase>P</phase><azimuth>349.5</azimuth><takeoffAngle><value>135.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S07/a"><pickID>smi:local/swarm2/S07</pickID><phase>P</phase><azimuth>101.0</azimuth><takeoffAngle><value>117.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S08/a"><pickID>smi:local/swarm2/S08</pickID><phase>P</phase><azimuth>232.7</azimuth><takeoffAngle><value>131.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S09/a"><pickID>smi:local/swarm2/S09</pickID><phase>P</phase><azimuth>32.7</azimuth><takeoffAngle><value>114.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S10/a"><pickID>smi:local/swarm2/S10</pickID><phase>P</phase><azimuth>146.2</azimuth><takeoffAngle><value>111.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S11/a"><pickID>smi:local/swarm2/S11</pickID><phase>P</phase><azimuth>301.1</azimuth><takeoffAngle><value>116.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S12/a"><pickID>smi:local/swarm2/S12</pickID><phase>P</phase><azimuth>75.1</azimuth><takeoffAngle><value>102.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S13/a"><pickID>smi:local/swarm2/S13</pickID><phase>P</phase><azimuth>202.0</azimuth><takeoffAngle><value>105.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S14/a"><pickID>smi:local/swarm2/S14</pickID><phase>P</phase><azimuth>355.5</azimuth><takeoffAngle><value>100.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S15/a"><pickID>smi:local/swarm2/S15</pickID><phase>P</phase><azimuth>121.2</azimuth><takeoffAngle><value>94.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S16/a"><pickID>smi:local/swarm2/S16</pickID><phase>P</phase><azimuth>262.0</azimuth><takeoffAngle><value>96.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S17/a"><pickID>smi:local/swarm2/S17</pickID><phase>P</phase><azimuth>44.1</azimuth><takeoffAngle><value>89.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S18/a"><pickID>smi:local/swarm2/S18</pickID><phase>P</phase><azimuth>172.9</azimuth><takeoffAngle><value>87.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S19/a"><pickID>smi:local/swarm2/S19</pickID><phase>P</phase><azimuth>318.3</azimuth><takeoffAngle><value>86.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S20/a"><pickID>smi:local/swarm2/S20</pickID><phase>P</phase><azimuth>92.3</azimuth><takeoffAngle><value>80.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S21/a"><pickID>smi:local/swarm2/S21</pickID><phase>P</phase><azimuth>228.4</azimuth><takeoffAngle><value>80.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S22/a"><pickID>smi:local/swarm2/S22</pickID><phase>P</phase><azimuth>10.5</azimuth><takeoffAngle><value>75.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S24/a"><pickID>smi:local/swarm2/S24</pickID><phase>P</phase><azimuth>283.4</azimuth><takeoffAngle><value>71.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S25/a"><pickID>smi:local/swarm2/S25</pickID><phase>P</phase><azimuth>61.0</azimuth><takeoffAngle><value>71.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm2/S26/a"><pickID>smi:local/swarm2/S26</pickID><phase>P</phase><azimuth>196.4</azimuth><takeoffAngle><value>71.2</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm2/S01"><time><value>2024-05-02T12:00:01.37Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S02"><time><value>2024-05-02T12:00:01.54Z</value></time><waveformID networkCode="XY" stationCode="S02"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S03"><time><value>2024-05-02T12:00:01.21Z</value></time><waveformID networkCode="XY" stationCode="S03"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S05"><time><value>2024-05-02T12:00:01.53Z</value></time><waveformID networkCode="XY" stationCode="S05"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S06"><time><value>2024-05-02T12:00:01.51Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S07"><time><value>2024-05-02T12:00:02.05Z</value></time><waveformID networkCode="XY" stationCode="S07"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S08"><time><value>2024-05-02T12:00:01.58Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S09"><time><value>2024-05-02T12:00:02.17Z</value></time><waveformID networkCode="XY" stationCode="S09"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S10"><time><value>2024-05-02T12:00:02.36Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S11"><time><value>2024-05-02T12:00:02.09Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S12"><time><value>2024-05-02T12:00:03.05Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S13"><time><value>2024-05-02T12:00:02.78Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S14"><time><value>2024-05-02T12:00:03.25Z</value></time><waveformID networkCode="XY" stationCode="S14"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S15"><time><value>2024-05-02T12:00:04.05Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S16"><time><value>2024-05-02T12:00:03.77Z</value></time><waveformID networkCode="XY" stationCode="S16"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S17"><time><value>2024-05-02T12:00:04.96Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S18"><time><value>2024-05-02T12:00:05.28Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S19"><time><value>2024-05-02T12:00:05.66Z</value></time><waveformID networkCode="XY" stationCode="S19"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S20"><time><value>2024-05-02T12:00:07.18Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S21"><time><value>2024-05-02T12:00:07.30Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S22"><time><value>2024-05-02T12:00:08.66Z</value></time><waveformID networkCode="XY" stationCode="S22"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm2/S24"><time><value>2024-05-02T12:00:10.67Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S25"><time><value>2024-05-02T12:00:12.91Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm2/S26"><time><value>2024-05-02T12:00:14.05Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm3">
<magnitude publicID="smi:local/swarm3/m"><mag><value>2.9</value></mag></magnitude>
<origin publicID="smi:local/swarm3/o"><time><value>2024-05-03T12:00:00Z</value></time>
<latitude><value>44.0088</value></latitude>
<longitude><value>7.0099</value></longitude>
<depth><value>9859</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm3/S01/a"><pickID>smi:local/swarm3/S01</pickID><phase>P</phase><azimuth>341.4</azimuth><takeoffAngle><value>164.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S02/a"><pickID>smi:local/swarm3/S02</pickID><phase>P</phase><azimuth>154.7</azimuth><takeoffAngle><value>154.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S04/a"><pickID>smi:local/swarm3/S04</pickID><phase>P</phase><azimuth>57.3</azimuth><takeoffAngle><value>157.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S05/a"><pickID>smi:local/swarm3/S05</pickID><phase>P</phase><azimuth>195.4</azimuth><takeoffAngle><value>142.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S06/a"><pickID>smi:local/swarm3/S06</pickID><phase>P</phase><azimuth>316.0</azimuth><takeoffAngle><value>145.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S07/a"><pickID>smi:local/swarm3/S07</pickID><phase>P</phase><azimuth>114.8</azimuth><takeoffAngle><value>141.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S08/a"><pickID>smi:local/swarm3/S08</pickID><phase>P</phase><azimuth>239.7</azimuth><takeoffAngle><value>131.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S09/a"><pickID>smi:local/swarm3/S09</pickID><phase>P</phase><azimuth>17.3</azimuth><takeoffAngle><value>136.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S10/a"><pickID>smi:local/swarm3/S10</pickID><phase>P</phase><azimuth>163.1</azimuth><takeoffAngle><value>125.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S11/a"><pickID>smi:local/swarm3/S11</pickID><phase>P</phase><azimuth>289.3</azimuth><takeoffAngle><value>121.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S12/a"><pickID>smi:local/swarm3/S12</pickID><phase>P</phase><azimuth>75.9</azimuth><takeoffAngle><value>121.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S13/a"><pickID>smi:local/swarm3/S13</pickID><phase>P</phase><azimuth>211.0</azimuth><takeoffAngle><value>112.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S14/a"><pickID>smi:local/swarm3/S14</pickID><phase>P</phase><azimuth>344.2</azimuth><takeoffAngle><value>111.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S15/a"><pickID>smi:local/swarm3/S15</pickID><phase>P</phase><azimuth>128.5</azimuth><takeoffAngle><value>106.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S16/a"><pickID>smi:local/swarm3/S16</pickID><phase>P</phase><azimuth>260.7</azimuth><takeoffAngle><value>101.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S19/a"><pickID>smi:local/swarm3/S19</pickID><phase>P</phase><azimuth>312.9</azimuth><takeoffAngle><value>91.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S20/a"><pickID>smi:local/swarm3/S20</pickID><phase>P</phase><azimuth>94.1</azimuth><takeoffAngle><value>88.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S21/a"><pickID>smi:local/swarm3/S21</pickID><phase>P</phase><azimuth>230.3</azimuth><takeoffAngle><value>86.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S23/a"><pickID>smi:local/swarm3/S23</pickID><phase>P</phase><azimuth>146.1</azimuth><takeoffAngle><value>85.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S24/a"><pickID>smi:local/swarm3/S24</pickID><phase>P</phase><azimuth>281.9</azimuth><takeoffAngle><value>84.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S25/a"><pickID>smi:local/swarm3/S25</pickID><phase>P</phase><azimuth>60.5</azimuth><takeoffAngle><value>83.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm3/S26/a"><pickID>smi:local/swarm3/S26</pickID><phase>P</phase><azimuth>198.4</azimuth><takeoffAngle><value>81.7</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm3/S01"><time><value>2024-05-03T12:00:01.82Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S02"><time><value>2024-05-03T12:00:01.91Z</value></time><waveformID networkCode="XY" stationCode="S02"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S04"><time><value>2024-05-03T12:00:01.88Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S05"><time><value>2024-05-03T12:00:02.13Z</value></time><waveformID networkCode="XY" stationCode="S05"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S06"><time><value>2024-05-03T12:00:02.06Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S07"><time><value>2024-05-03T12:00:02.14Z</value></time><waveformID networkCode="XY" stationCode="S07"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S08"><time><value>2024-05-03T12:00:02.42Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S09"><time><value>2024-05-03T12:00:02.27Z</value></time><waveformID networkCode="XY" stationCode="S09"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S10"><time><value>2024-05-03T12:00:02.65Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S11"><time><value>2024-05-03T12:00:02.81Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S12"><time><value>2024-05-03T12:00:02.84Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S13"><time><value>2024-05-03T12:00:03.44Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S14"><time><value>2024-05-03T12:00:03.44Z</value></time><waveformID networkCode="XY" stationCode="S14"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S15"><time><value>2024-05-03T12:00:03.93Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S16"><time><value>2024-05-03T12:00:04.53Z</value></time><waveformID networkCode="XY" stationCode="S16"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S19"><time><value>2024-05-03T12:00:06.08Z</value></time><waveformID networkCode="XY" stationCode="S19"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S20"><time><value>2024-05-03T12:00:06.76Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S21"><time><value>2024-05-03T12:00:07.96Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S23"><time><value>2024-05-03T12:00:09.91Z</value></time><waveformID networkCode="XY" stationCode="S23"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm3/S24"><time><value>2024-05-03T12:00:11.27Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S25"><time><value>2024-05-03T12:00:12.40Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm3/S26"><time><value>2024-05-03T12:00:14.46Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm4">
<magnitude publicID="smi:local/swarm4/m"><mag><value>2.6</value></mag></magnitude>
<origin publicID="smi:local/swarm4/o"><time><value>2024-05-04T12:00:00Z</value></time>
<latitude><value>44.0044</value></latitude>
<longitude><value>7.0028</value></longitude>
<depth><value>7191</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm4/S01/a"><pickID>smi:local/swarm4/S01</pickID><phase>P</phase><azimuth>355.6</azimuth><takeoffAngle><value>156.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S02/a"><pickID>smi:local/swarm4/S02</pickID><phase>P</phase><azimuth>144.3</azimuth><takeoffAngle><value>147.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S03/a"><pickID>smi:local/swarm4/S03</pickID><phase>P</phase><azimuth>268.7</azimuth><takeoffAngle><value>144.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S04/a"><pickID>smi:local/swarm4/S04</pickID><phase>P</phase><azimuth>55.9</azimuth><takeoffAngle><value>145.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S05/a"><pickID>smi:local/swarm4/S05</pickID><phase>P</phase><azimuth>191.4</azimuth><takeoffAngle><value>135.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S06/a"><pickID>smi:local/swarm4/S06</pickID><phase>P</phase><azimuth>323.2</azimuth><takeoffAngle><value>135.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S08/a"><pickID>smi:local/swarm4/S08</pickID><phase>P</phase><azimuth>240.6</azimuth><takeoffAngle><value>124.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S10/a"><pickID>smi:local/swarm4/S10</pickID><phase>P</phase><azimuth>159.5</azimuth><takeoffAngle><value>116.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S11/a"><pickID>smi:local/swarm4/S11</pickID><phase>P</phase><azimuth>292.4</azimuth><takeoffAngle><value>113.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S12/a"><pickID>smi:local/swarm4/S12</pickID><phase>P</phase><azimuth>74.4</azimuth><takeoffAngle><value>110.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S13/a"><pickID>smi:local/swarm4/S13</pickID><phase>P</phase><azimuth>210.2</azimuth><takeoffAngle><value>104.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S15/a"><pickID>smi:local/swarm4/S15</pickID><phase>P</phase><azimuth>126.4</azimuth><takeoffAngle><value>98.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S17/a"><pickID>smi:local/swarm4/S17</pickID><phase>P</phase><azimuth>40.6</azimuth><takeoffAngle><value>93.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S18/a"><pickID>smi:local/swarm4/S18</pickID><phase>P</phase><azimuth>178.1</azimuth><takeoffAngle><value>89.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S19/a"><pickID>smi:local/swarm4/S19</pickID><phase>P</phase><azimuth>314.2</azimuth><takeoffAngle><value>86.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S20/a"><pickID>smi:local/swarm4/S20</pickID><phase>P</phase><azimuth>93.3</azimuth><takeoffAngle><value>83.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S21/a"><pickID>smi:local/swarm4/S21</pickID><phase>P</phase><azimuth>230.3</azimuth><takeoffAngle><value>79.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S23/a"><pickID>smi:local/swarm4/S23</pickID><phase>P</phase><azimuth>145.3</azimuth><takeoffAngle><value>73.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S25/a"><pickID>smi:local/swarm4/S25</pickID><phase>P</phase><azimuth>60.3</azimuth><takeoffAngle><value>73.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm4/S26/a"><pickID>smi:local/swarm4/S26</pickID><phase>P</phase><azimuth>198.1</azimuth><takeoffAngle><value>72.9</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm4/S01"><time><value>2024-05-04T12:00:01.38Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S02"><time><value>2024-05-04T12:00:01.47Z</value></time><waveformID networkCode="XY" stationCode="S02"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S03"><time><value>2024-05-04T12:00:01.52Z</value></time><waveformID networkCode="XY" stationCode="S03"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S04"><time><value>2024-05-04T12:00:01.51Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S05"><time><value>2024-05-04T12:00:01.68Z</value></time><waveformID networkCode="XY" stationCode="S05"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S06"><time><value>2024-05-04T12:00:01.67Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S08"><time><value>2024-05-04T12:00:02.00Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S10"><time><value>2024-05-04T12:00:02.32Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S11"><time><value>2024-05-04T12:00:02.48Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S12"><time><value>2024-05-04T12:00:02.68Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S13"><time><value>2024-05-04T12:00:03.10Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S15"><time><value>2024-05-04T12:00:03.77Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S17"><time><value>2024-05-04T12:00:04.62Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S18"><time><value>2024-05-04T12:00:05.37Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S19"><time><value>2024-05-04T12:00:05.94Z</value></time><waveformID networkCode="XY" stationCode="S19"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S20"><time><value>2024-05-04T12:00:06.74Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S21"><time><value>2024-05-04T12:00:07.73Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S23"><time><value>2024-05-04T12:00:09.82Z</value></time><waveformID networkCode="XY" stationCode="S23"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm4/S25"><time><value>2024-05-04T12:00:12.47Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm4/S26"><time><value>2024-05-04T12:00:14.29Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm5">
<magnitude publicID="smi:local/swarm5/m"><mag><value>2.4</value></mag></magnitude>
<origin publicID="smi:local/swarm5/o"><time><value>2024-05-05T12:00:00Z</value></time>
<latitude><value>43.9795</value></latitude>
<longitude><value>7.0254</value></longitude>
<depth><value>7629</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm5/S01/a"><pickID>smi:local/swarm5/S01</pickID><phase>P</phase><azimuth>340.1</azimuth><takeoffAngle><value>137.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S02/a"><pickID>smi:local/swarm5/S02</pickID><phase>P</phase><azimuth>133.2</azimuth><takeoffAngle><value>173.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S03/a"><pickID>smi:local/swarm5/S03</pickID><phase>P</phase><azimuth>292.8</azimuth><takeoffAngle><value>133.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S04/a"><pickID>smi:local/swarm5/S04</pickID><phase>P</phase><azimuth>19.5</azimuth><takeoffAngle><value>139.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S06/a"><pickID>smi:local/swarm5/S06</pickID><phase>P</phase><azimuth>324.5</azimuth><takeoffAngle><value>123.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S08/a"><pickID>smi:local/swarm5/S08</pickID><phase>P</phase><azimuth>261.2</azimuth><takeoffAngle><value>122.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S09/a"><pickID>smi:local/swarm5/S09</pickID><phase>P</phase><azimuth>6.0</azimuth><takeoffAngle><value>117.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S10/a"><pickID>smi:local/swarm5/S10</pickID><phase>P</phase><azimuth>165.0</azimuth><takeoffAngle><value>129.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S11/a"><pickID>smi:local/swarm5/S11</pickID><phase>P</phase><azimuth>299.7</azimuth><takeoffAngle><value>108.5</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S15/a"><pickID>smi:local/swarm5/S15</pickID><phase>P</phase><azimuth>122.5</azimuth><takeoffAngle><value>104.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S16/a"><pickID>smi:local/swarm5/S16</pickID><phase>P</phase><azimuth>268.7</azimuth><takeoffAngle><value>94.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S17/a"><pickID>smi:local/swarm5/S17</pickID><phase>P</phase><azimuth>33.6</azimuth><takeoffAngle><value>93.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S21/a"><pickID>smi:local/swarm5/S21</pickID><phase>P</phase><azimuth>234.7</azimuth><takeoffAngle><value>80.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S22/a"><pickID>smi:local/swarm5/S22</pickID><phase>P</phase><azimuth>5.0</azimuth><takeoffAngle><value>76.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S23/a"><pickID>smi:local/swarm5/S23</pickID><phase>P</phase><azimuth>145.2</azimuth><takeoffAngle><value>75.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S24/a"><pickID>smi:local/swarm5/S24</pickID><phase>P</phase><azimuth>284.5</azimuth><takeoffAngle><value>74.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S25/a"><pickID>smi:local/swarm5/S25</pickID><phase>P</phase><azimuth>57.6</azimuth><takeoffAngle><value>74.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm5/S26/a"><pickID>smi:local/swarm5/S26</pickID><phase>P</phase><azimuth>200.0</azimuth><takeoffAngle><value>74.2</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm5/S01"><time><value>2024-05-05T12:00:01.73Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S02"><time><value>2024-05-05T12:00:01.37Z</value></time><waveformID networkCode="XY" stationCode="S02"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S03"><time><value>2024-05-05T12:00:01.83Z</value></time><waveformID networkCode="XY" stationCode="S03"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S04"><time><value>2024-05-05T12:00:01.69Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S06"><time><value>2024-05-05T12:00:02.15Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S08"><time><value>2024-05-05T12:00:02.16Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S09"><time><value>2024-05-05T12:00:02.39Z</value></time><waveformID networkCode="XY" stationCode="S09"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S10"><time><value>2024-05-05T12:00:01.93Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S11"><time><value>2024-05-05T12:00:02.97Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S15"><time><value>2024-05-05T12:00:03.29Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S16"><time><value>2024-05-05T12:00:04.55Z</value></time><waveformID networkCode="XY" stationCode="S16"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S17"><time><value>2024-05-05T12:00:04.83Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S21"><time><value>2024-05-05T12:00:07.70Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S22"><time><value>2024-05-05T12:00:08.98Z</value></time><waveformID networkCode="XY" stationCode="S22"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S23"><time><value>2024-05-05T12:00:09.25Z</value></time><waveformID networkCode="XY" stationCode="S23"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm5/S24"><time><value>2024-05-05T12:00:11.56Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S25"><time><value>2024-05-05T12:00:12.46Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm5/S26"><time><value>2024-05-05T12:00:13.94Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm6">
<magnitude publicID="smi:local/swarm6/m"><mag><value>2.1</value></mag></magnitude>
<origin publicID="smi:local/swarm6/o"><time><value>2024-05-06T12:00:00Z</value></time>
<latitude><value>43.9860</value></latitude>
<longitude><value>6.9553</value></longitude>
<depth><value>6438</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm6/S01/a"><pickID>smi:local/swarm6/S01</pickID><phase>P</phase><azimuth>36.1</azimuth><takeoffAngle><value>131.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S03/a"><pickID>smi:local/swarm6/S03</pickID><phase>P</phase><azimuth>339.1</azimuth><takeoffAngle><value>160.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S04/a"><pickID>smi:local/swarm6/S04</pickID><phase>P</phase><azimuth>58.7</azimuth><takeoffAngle><value>119.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S05/a"><pickID>smi:local/swarm6/S05</pickID><phase>P</phase><azimuth>146.3</azimuth><takeoffAngle><value>140.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S06/a"><pickID>smi:local/swarm6/S06</pickID><phase>P</phase><azimuth>1.5</azimuth><takeoffAngle><value>127.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S09/a"><pickID>smi:local/swarm6/S09</pickID><phase>P</phase><azimuth>33.5</azimuth><takeoffAngle><value>109.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S10/a"><pickID>smi:local/swarm6/S10</pickID><phase>P</phase><azimuth>136.8</azimuth><takeoffAngle><value>112.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S11/a"><pickID>smi:local/swarm6/S11</pickID><phase>P</phase><azimuth>312.4</azimuth><takeoffAngle><value>116.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S12/a"><pickID>smi:local/swarm6/S12</pickID><phase>P</phase><azimuth>71.2</azimuth><takeoffAngle><value>99.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S13/a"><pickID>smi:local/swarm6/S13</pickID><phase>P</phase><azimuth>199.6</azimuth><takeoffAngle><value>109.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S16/a"><pickID>smi:local/swarm6/S16</pickID><phase>P</phase><azimuth>266.1</azimuth><takeoffAngle><value>97.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S18/a"><pickID>smi:local/swarm6/S18</pickID><phase>P</phase><azimuth>170.0</azimuth><takeoffAngle><value>88.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S20/a"><pickID>smi:local/swarm6/S20</pickID><phase>P</phase><azimuth>90.1</azimuth><takeoffAngle><value>79.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S21/a"><pickID>smi:local/swarm6/S21</pickID><phase>P</phase><azimuth>229.0</azimuth><takeoffAngle><value>81.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S24/a"><pickID>smi:local/swarm6/S24</pickID><phase>P</phase><azimuth>285.1</azimuth><takeoffAngle><value>71.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm6/S25/a"><pickID>smi:local/swarm6/S25</pickID><phase>P</phase><azimuth>60.4</azimuth><takeoffAngle><value>71.3</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm6/S01"><time><value>2024-05-06T12:00:01.58Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S03"><time><value>2024-05-06T12:00:01.21Z</value></time><waveformID networkCode="XY" stationCode="S03"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S04"><time><value>2024-05-06T12:00:01.94Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S05"><time><value>2024-05-06T12:00:01.42Z</value></time><waveformID networkCode="XY" stationCode="S05"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm6/S06"><time><value>2024-05-06T12:00:01.68Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm6/S09"><time><value>2024-05-06T12:00:02.47Z</value></time><waveformID networkCode="XY" stationCode="S09"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S10"><time><value>2024-05-06T12:00:02.29Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S11"><time><value>2024-05-06T12:00:02.09Z</value></time><waveformID networkCode="XY" stationCode="S11"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm6/S12"><time><value>2024-05-06T12:00:03.31Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S13"><time><value>2024-05-06T12:00:02.49Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm6/S16"><time><value>2024-05-06T12:00:03.54Z</value></time><waveformID networkCode="XY" stationCode="S16"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S18"><time><value>2024-05-06T12:00:05.05Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm6/S20"><time><value>2024-05-06T12:00:07.38Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S21"><time><value>2024-05-06T12:00:06.97Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S24"><time><value>2024-05-06T12:00:10.54Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm6/S25"><time><value>2024-05-06T12:00:13.23Z</value></time><waveformID networkCode="XY" stationCode="S25"/><onset>impulsive</onset><polarity>positive</polarity></pick>
</event>
<event publicID="smi:local/swarm7">
<magnitude publicID="smi:local/swarm7/m"><mag><value>1.9</value></mag></magnitude>
<origin publicID="smi:local/swarm7/o"><time><value>2024-05-07T12:00:00Z</value></time>
<latitude><value>44.0274</value></latitude>
<longitude><value>6.9726</value></longitude>
<depth><value>8745</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm7/S06/a"><pickID>smi:local/swarm7/S06</pickID><phase>P</phase><azimuth>332.0</azimuth><takeoffAngle><value>162.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S07/a"><pickID>smi:local/swarm7/S07</pickID><phase>P</phase><azimuth>118.2</azimuth><takeoffAngle><value>123.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S08/a"><pickID>smi:local/swarm7/S08</pickID><phase>P</phase><azimuth>216.8</azimuth><takeoffAngle><value>130.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S10/a"><pickID>smi:local/swarm7/S10</pickID><phase>P</phase><azimuth>153.9</azimuth><takeoffAngle><value>113.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S13/a"><pickID>smi:local/swarm7/S13</pickID><phase>P</phase><azimuth>198.8</azimuth><takeoffAngle><value>107.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S14/a"><pickID>smi:local/swarm7/S14</pickID><phase>P</phase><azimuth>353.7</azimuth><takeoffAngle><value>114.1</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S15/a"><pickID>smi:local/swarm7/S15</pickID><phase>P</phase><azimuth>127.9</azimuth><takeoffAngle><value>98.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S17/a"><pickID>smi:local/swarm7/S17</pickID><phase>P</phase><azimuth>48.7</azimuth><takeoffAngle><value>96.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S18/a"><pickID>smi:local/swarm7/S18</pickID><phase>P</phase><azimuth>173.9</azimuth><takeoffAngle><value>90.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S19/a"><pickID>smi:local/swarm7/S19</pickID><phase>P</phase><azimuth>313.9</azimuth><takeoffAngle><value>92.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S20/a"><pickID>smi:local/swarm7/S20</pickID><phase>P</phase><azimuth>96.7</azimuth><takeoffAngle><value>84.2</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S21/a"><pickID>smi:local/swarm7/S21</pickID><phase>P</phase><azimuth>225.5</azimuth><takeoffAngle><value>82.3</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S24/a"><pickID>smi:local/swarm7/S24</pickID><phase>P</phase><azimuth>280.5</azimuth><takeoffAngle><value>78.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm7/S26/a"><pickID>smi:local/swarm7/S26</pickID><phase>P</phase><azimuth>195.9</azimuth><takeoffAngle><value>77.3</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm7/S06"><time><value>2024-05-07T12:00:01.63Z</value></time><waveformID networkCode="XY" stationCode="S06"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S07"><time><value>2024-05-07T12:00:02.42Z</value></time><waveformID networkCode="XY" stationCode="S07"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S08"><time><value>2024-05-07T12:00:02.17Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S10"><time><value>2024-05-07T12:00:02.97Z</value></time><waveformID networkCode="XY" stationCode="S10"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S13"><time><value>2024-05-07T12:00:03.44Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S14"><time><value>2024-05-07T12:00:02.94Z</value></time><waveformID networkCode="XY" stationCode="S14"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S15"><time><value>2024-05-07T12:00:04.45Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>emergent</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S17"><time><value>2024-05-07T12:00:04.68Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S18"><time><value>2024-05-07T12:00:05.91Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S19"><time><value>2024-05-07T12:00:05.41Z</value></time><waveformID networkCode="XY" stationCode="S19"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm7/S20"><time><value>2024-05-07T12:00:07.26Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S21"><time><value>2024-05-07T12:00:07.77Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S24"><time><value>2024-05-07T12:00:10.65Z</value></time><waveformID networkCode="XY" stationCode="S24"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm7/S26"><time><value>2024-05-07T12:00:14.63Z</value></time><waveformID networkCode="XY" stationCode="S26"/><onset>impulsive</onset><polarity>negative</polarity></pick>
</event>
<event publicID="smi:local/swarm8">
<magnitude publicID="smi:local/swarm8/m"><mag><value>1.6</value></mag></magnitude>
<origin publicID="smi:local/swarm8/o"><time><value>2024-05-08T12:00:00Z</value></time>
<latitude><value>44.0036</value></latitude>
<longitude><value>6.9671</value></longitude>
<depth><value>9324</value><uncertainty>800</uncertainty></depth>
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty></originUncertainty>
<arrival publicID="smi:local/swarm8/S01/a"><pickID>smi:local/swarm8/S01</pickID><phase>P</phase><azimuth>41.8</azimuth><takeoffAngle><value>154.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S04/a"><pickID>smi:local/swarm8/S04</pickID><phase>P</phase><azimuth>68.5</azimuth><takeoffAngle><value>138.8</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S07/a"><pickID>smi:local/swarm8/S07</pickID><phase>P</phase><azimuth>103.2</azimuth><takeoffAngle><value>127.7</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S08/a"><pickID>smi:local/swarm8/S08</pickID><phase>P</phase><azimuth>228.2</azimuth><takeoffAngle><value>142.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S12/a"><pickID>smi:local/swarm8/S12</pickID><phase>P</phase><azimuth>76.8</azimuth><takeoffAngle><value>111.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S13/a"><pickID>smi:local/swarm8/S13</pickID><phase>P</phase><azimuth>200.5</azimuth><takeoffAngle><value>114.6</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S14/a"><pickID>smi:local/swarm8/S14</pickID><phase>P</phase><azimuth>356.2</azimuth><takeoffAngle><value>110.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S15/a"><pickID>smi:local/swarm8/S15</pickID><phase>P</phase><azimuth>121.8</azimuth><takeoffAngle><value>101.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S17/a"><pickID>smi:local/swarm8/S17</pickID><phase>P</phase><azimuth>45.1</azimuth><takeoffAngle><value>95.9</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S18/a"><pickID>smi:local/swarm8/S18</pickID><phase>P</phase><azimuth>172.5</azimuth><takeoffAngle><value>93.4</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S20/a"><pickID>smi:local/swarm8/S20</pickID><phase>P</phase><azimuth>92.9</azimuth><takeoffAngle><value>85.0</value></takeoffAngle></arrival>
<arrival publicID="smi:local/swarm8/S21/a"><pickID>smi:local/swarm8/S21</pickID><phase>P</phase><azimuth>227.8</azimuth><takeoffAngle><value>84.6</value></takeoffAngle></arrival>
</origin>
<pick publicID="smi:local/swarm8/S01"><time><value>2024-05-08T12:00:01.81Z</value></time><waveformID networkCode="XY" stationCode="S01"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S04"><time><value>2024-05-08T12:00:02.08Z</value></time><waveformID networkCode="XY" stationCode="S04"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S07"><time><value>2024-05-08T12:00:02.42Z</value></time><waveformID networkCode="XY" stationCode="S07"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S08"><time><value>2024-05-08T12:00:02.00Z</value></time><waveformID networkCode="XY" stationCode="S08"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm8/S12"><time><value>2024-05-08T12:00:03.30Z</value></time><waveformID networkCode="XY" stationCode="S12"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S13"><time><value>2024-05-08T12:00:03.08Z</value></time><waveformID networkCode="XY" stationCode="S13"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm8/S14"><time><value>2024-05-08T12:00:03.39Z</value></time><waveformID networkCode="XY" stationCode="S14"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm8/S15"><time><value>2024-05-08T12:00:04.29Z</value></time><waveformID networkCode="XY" stationCode="S15"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S17"><time><value>2024-05-08T12:00:05.07Z</value></time><waveformID networkCode="XY" stationCode="S17"/><onset>emergent</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm8/S18"><time><value>2024-05-08T12:00:05.50Z</value></time><waveformID networkCode="XY" stationCode="S18"/><onset>impulsive</onset><polarity>negative</polarity></pick>
<pick publicID="smi:local/swarm8/S20"><time><value>2024-05-08T12:00:07.32Z</value></time><waveformID networkCode="XY" stationCode="S20"/><onset>impulsive</onset><polarity>positive</polarity></pick>
<pick publicID="smi:local/swarm8/S21"><time><value>2024-05-08T12:00:07.42Z</value></time><waveformID networkCode="XY" stationCode="S21"/><onset>emergent</onset><polarity>negative</polarity></pick>
</event>
</eventParameters>
</q:quakeml>
